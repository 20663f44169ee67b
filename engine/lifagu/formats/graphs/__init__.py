"""Formats that hold a ground factor graph: our own JSON, UAI, libDAI and networkx."""
