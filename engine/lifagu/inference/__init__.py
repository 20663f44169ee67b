"""Answering queries: a problem is set up, a plan is made and costed, and only then is it run.

Query     what a user asks, by names                        queries.py, marginals.py
Goal      what one plan is to compute, by indices           planner.py
Problem   the part of the model that a goal needs, split    barren.py, partition.py, splitting.py,
          and with the evidence absorbed                    pruning.py
Plan      the steps that eliminate a problem, with costs    lifted.py, pooling.py, alike.py, ground.py,
                                                            ordering.py
Run       a plan carried out                                execute.py, counting.py
Answer    marginals by name, with notes and operations      answers.py, trace.py
"""

from .answers import Answer, Distribution, probability_text
from .plan import MAX_CELLS, Cost
from .queries import METHODS

__all__ = [
    "MAX_CELLS",
    "METHODS",
    "Answer",
    "Cost",
    "Distribution",
    "probability_text",
]
