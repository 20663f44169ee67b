"""Putting a question to the right model, and saying what its answer rests on.

    rules ------------------------------------------- compile --\\
                                                                  parfactor model -> inference
    ground graph -> [merge] -> transfer -> colours -> recovery --/

    answerer        the questions, and which of the two routes each takes
    route           what the routes share
    from_rules      the upper one, which needs no nodes
    from_graph      the lower one, with `declared_size` for a sample, `unknown_tables` and `merging_error`
    reach           the nodes that a question's conditions speak of, for those three
"""

from .merging_error import TELLS_NOTHING, rounded_up, with_original_tables

__all__ = ["TELLS_NOTHING", "rounded_up", "with_original_tables"]
