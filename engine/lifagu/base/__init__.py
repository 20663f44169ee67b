"""What every room uses: arrays, histograms, errors, limits and the wording of names."""
