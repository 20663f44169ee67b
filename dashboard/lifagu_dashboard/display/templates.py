"""The templates in assets/templates. They escape every value, so names stay text."""

import json
import re
from functools import cache
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from lifagu.base.names import magnitude

from . import glossary, resources
from .numbers import percent


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(resources.folder("assets") / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters["explain"] = lambda text: Markup(glossary.explain(text))
    environment.filters["breakable"] = _breakable
    environment.filters["number"] = magnitude
    environment.filters["percent"] = percent
    # JSON carries control characters through an attribute, where the browser would change them.
    environment.filters["value"] = json.dumps
    return environment


def _breakable(name: str) -> Markup:
    """Let a name wrap after its punctuation, and a very long word anywhere."""
    return Markup("<wbr>").join(re.findall(r"[^._(,]{1,14}[._(,]*|[._(,]+", name))


def part(macro: str, *arguments: Any, **named: Any) -> Markup:
    """Render one macro of parts.html."""
    return Markup(getattr(_environment().get_template("parts.html").module, macro)(*arguments, **named))


def page(template: str, **values: Any) -> str:
    """Render a whole template."""
    return _environment().get_template(template).render(**values)
