"""A parfactor model and a question in, an answer out. A plan is made and costed, and only then is it run.

Query     what a user asks, by names                        queries.py, marginals.py
Goal      what one plan is to compute                       planner.py
Problem   the part of the model that a goal needs, split    barren.py, partition.py, evidence.py, tables.py,
          and with the evidence absorbed                    absorbing.py, splitting.py, cliques.py, pruning.py
Plan      the steps that eliminate a problem, with costs    lifted.py, pooling.py, alike.py, ground.py,
                                                            ordering.py
Run       a plan carried out                                digits.py, execute.py, counting.py,
                                                            arithmetic.py, balls.py
Beliefs   an approximate answer to a problem                propagation.py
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
