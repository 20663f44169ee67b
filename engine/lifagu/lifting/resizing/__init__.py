"""The model and the domain sizes that a resized query is planned on. `inference.sizes` reads the names."""
