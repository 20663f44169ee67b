"""What a model is: the factor graph, its kinds, the parfactor model, and the grounding of rules."""
