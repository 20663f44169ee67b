"""Putting a question to the right model, and saying what its answer rests on."""

from .merging_error import TELLS_NOTHING, rounded_up, with_original_tables

__all__ = ["TELLS_NOTHING", "rounded_up", "with_original_tables"]
