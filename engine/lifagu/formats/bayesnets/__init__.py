"""Formats that hold a Bayesian network: BIF, XMLBIF, Hugin and XDSL."""
