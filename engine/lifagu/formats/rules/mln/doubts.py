"""Warnings about constants that another tool, or the author, may have meant otherwise."""

from collections.abc import Iterator, Sequence
from itertools import islice

from ....base.names import listing, suggestion
from ....model.rules.members import Type
from ...text.decoding import line_of
from .program import Program
from .quantifiers import quantified_logvars

_MOST_SHOWN, _MOST_COMPARED = 5, 200


def on_names(program: Program, text: str) -> Iterator[str]:
    """Warn of names that look like one thing and are read as two, once every constant is known."""
    for kind in program.types.values():
        quoted = (name for name in kind.named if name[0] == '"' and kind.find(name[1:-1]) is not None)
        for name in islice(quoted, _MOST_SHOWN):
            yield (
                f"{name} and {name[1:-1]} are read as two constants of {kind.name}. Tuffy would read them as "
                "one. If they are one, spell them alike."
            )
    for rule in program.formulas:
        for logvar in (*rule.logvars, *quantified_logvars(rule.formula)):
            if logvar.type.find(logvar.name) is not None:
                yield (
                    f"Line {line_of(text, rule.place)}: {logvar.name} is read as a variable, though "
                    f"{logvar.type.name} has a constant of that name. To mean the constant, begin every "
                    "variable in the file with ?, as in ?x."
                )


def on_unlisted(kind: Type, newcomers: Sequence[tuple[str, int]], text: str) -> Iterator[str]:
    """Warn of a database's constants that their domain does not list. Each comes with its place."""
    listed = [name for name in kind.some_names() if (kind.find(name) or 0) < kind.size - kind.joined]
    hints = ((name, place, suggestion(name, listed)) for name, place in newcomers[:_MOST_COMPARED])
    near = list(islice((hinted for hinted in hints if hinted[2]), _MOST_SHOWN))
    unlisted = f"not listed in {kind.name}, so"
    for name, place, hint in near:
        yield f"Line {line_of(text, place)}: {name} is {unlisted} it joins that domain.{hint}"
    if others := [own for own in newcomers if not any(own[0] == name for name, _, _ in near)]:
        joins = f"is {unlisted} it joins" if len(others) == 1 else f"are {unlisted} they join"
        names = listing(name for name, _ in others)
        yield f"Line {line_of(text, others[0][1])}: {names} {joins} that domain."
