"""What every text format needs: decoding, scanning and numbers."""
