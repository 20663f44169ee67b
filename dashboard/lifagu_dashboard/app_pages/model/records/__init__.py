"""From a sheet of records to a model. While it lasts, this flow takes the place of the Model page."""

from .keeping import keep, restore
from .page import begin, is_open, is_sheet, show

__all__ = ["begin", "is_open", "is_sheet", "keep", "restore", "show"]
