"""What comes in rows and columns: evidence, background knowledge, pasted tables and records."""
