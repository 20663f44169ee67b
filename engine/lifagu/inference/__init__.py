"""A parfactor model and a question in, an answer out. A plan is made and costed, and only then is it run.

Query     what a user asks, by names                        queries.py, marginals.py, information.py
Premises  its evidence and interventions, which change      conditions.py, causes.py
          the model
Goal      what one plan is to compute                       planner.py
Problem   the part of the model that a goal needs, split    barren.py, partition.py, evidence.py, tables.py,
          and with the evidence absorbed                    absorbing.py, splitting.py, cliques.py, pruning.py
Plan      the steps that eliminate a problem, with costs    lifted.py, pooling.py, alike.py, ground.py,
                                                            ordering.py, tallies.py
Run       a plan carried out                                digits.py, execute.py, counting.py,
                                                            adding.py, arithmetic.py, balls.py, likeliest.py
Beliefs   an approximate answer to a problem                propagation.py
Answer    by name, with notes and operations                answers.py, findings.py, trace.py,
                                                            likeliest_by_name.py, worked/
"""

from .answers import Answer, Distribution, probability_text
from .conditions import Count
from .findings import CountDistribution, Measurement, MostLikely, NextMeasurement, percentage
from .plan import MAX_CELLS, Cost
from .queries import METHODS
from .worked import Formula, Shown, Term, Worked

__all__ = [
    "MAX_CELLS",
    "METHODS",
    "Answer",
    "Cost",
    "Count",
    "CountDistribution",
    "Distribution",
    "Formula",
    "Measurement",
    "MostLikely",
    "NextMeasurement",
    "Shown",
    "Term",
    "Worked",
    "percentage",
    "probability_text",
]
