"""Telling whoever waits how far a long computation has come, however deep in the engine it runs."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from .options import Progress

__all__ = ["reporting_to"]

T = TypeVar("T")

_listener: ContextVar[Progress | None] = ContextVar("listener", default=None)


@contextmanager
def reporting_to(progress: Progress) -> Iterator[None]:
    """Within this block, long work in this thread reports to `progress`."""
    token = _listener.set(progress)
    try:
        yield
    finally:
        _listener.reset(token)


def reported(parts: Sequence[T]) -> Iterator[T]:
    """Yield the parts of some work, and report each as done.

    >>> with reporting_to(print):
    ...     _ = list(reported("ab"))
    1 2
    2 2
    """
    progress = _listener.get()
    for done, part in enumerate(parts, 1):
        yield part
        if progress:
            progress(done, len(parts))
