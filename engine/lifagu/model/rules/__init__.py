"""A model that was written as rules, and the ground graph that can be made of it.

compiled     the parfactor model, with the predicates, rules and names that it came from
members      a type's members
population   who is grounded: everybody, or a sample
listed       which factors matter, where closed predicates are false but for a few listed atoms
grounding    the graph, with its tables from `counts`
graph        the graph that grounds itself when its nodes are first read
"""
