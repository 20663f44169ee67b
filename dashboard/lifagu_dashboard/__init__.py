"""The LIFAGU dashboard and command line."""
