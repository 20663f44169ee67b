"""The refusals. Each message names the place and the cause."""


class LifaguError(Exception):
    """Base of every refusal."""


class InputError(LifaguError):
    """A graph, a file or an argument is not valid."""


class LimitError(InputError):
    """The input is past one of the stated limits."""


class ImpossibleEvidenceError(LifaguError):
    """The evidence has probability zero, so nothing can be conditioned on it."""


class UnknownFactorError(LifaguError):
    """The answer depends on a factor whose table is still unknown."""


class TooLargeError(LifaguError):
    """The plan for an exact answer needs more memory or time than is allowed."""
