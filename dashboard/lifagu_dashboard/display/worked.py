"""A worked elimination in plain numbers, as assets/js/worked.js plays it."""

import math
from collections.abc import Sequence
from typing import Any

from lifagu import drawing
from lifagu.base.names import listing, shortened
from lifagu.inference import Formula, Shown, Term, Worked

from . import glossary

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_PLAIN = math.log(1e-4), math.log(1e6)


def number(log: float) -> str:
    """Write a number to four digits, and one that is very large or small with a power of ten.

    >>> number(math.log(0.58)), number(149 * math.log(0.58)), number(math.log(12346))
    ('0.58', '5.634 × 10⁻³⁶', '12,346')
    """
    if log == -math.inf:
        return "0"
    if _PLAIN[0] <= log < _PLAIN[1]:
        value = math.exp(log)
        return f"{value:,.0f}" if value >= 999.95 else f"{value:.4g}"
    exponent, fraction = divmod(log / math.log(10), 1)
    digits = f"{10**fraction:.4g}"
    if digits == "10":
        digits, exponent = "1", exponent + 1
    return f"{digits} × 10{f'{exponent:.0f}'.translate(_SUPERSCRIPTS)}"


def arithmetic(formula: Formula, log: float) -> str:
    """Write how a cell came about, such as "0.6 × 0.9 + 0.4 × 0.1 = 0.58"."""
    if formula.choice:
        everyone, (*chosen, (_, last)) = sum(n for n, _ in formula.choice), formula.choice
        who = listing((f"{n:,} {state}" for n, state in chosen), 8) if chosen else "nobody"
        return f"{number(log)} way{'s' * (log > 1e-9)} to choose {who} of {everyone:,}. The rest are {last}."
    divisor = f" ÷ ({_sum(formula.divisor)})" if formula.divisor else ""
    written = _sum(formula.terms) + divisor
    return f"{written} is carried over unchanged" if written == number(log) else f"{written} = {number(log)}"


def _sum(terms: Sequence[Term]) -> str:
    text = "".join(f" {'−' if term.negative else '+'} {_product(term, len(terms))}" for term in terms)
    return text.removeprefix(" +").strip() or "0"


def _product(term: Term, terms: int) -> str:
    def power(log: float, exponent: float) -> str:
        is_alone = terms == len(term.factors) == exponent == 1
        base = f"({number(log)})" if " " in number(log) and not is_alone else number(log)
        return base if exponent == 1 else f"{base} ^ {exponent:,.15g}"

    text = " × ".join(power(own.log, own.power) for own in term.factors) or "1"
    return f"{text} [{term.gathers:,} more terms]" if term.gathers else text


def data(worked: Worked) -> dict[str, Any]:
    """Return all the steps, so that the browser needs nothing more to go through them."""
    steps = [
        {
            "title": step.kind.capitalize(),
            "text": glossary.pieces(step.text),
            "before": list(map(_table, step.before)),
            "after": list(map(_table, step.after)),
            "graph": graph and drawing.svg(graph),
            "variables": step.variables,
        }
        for step, graph in zip(worked.steps, drawing.shrinking_graphs(worked))
    ]
    largest = number(math.log(worked.ground_largest))
    return {
        "steps": steps,
        "lifted": worked.lifted_steps,
        "ground": worked.ground_steps,
        "remark": f"Its largest table has at least {largest} cells." if worked.ground_largest > 1_000 else "",
        "note": worked.note,
    }


def _table(table: Shown) -> dict[str, Any]:
    rows = []
    for place, (states, log, formula) in table.rows.items():
        row: dict[str, Any] = {
            "place": place,
            "states": [shortened(own, 40) for own in states],
            "value": number(log),
        }
        if formula:
            factors = (own for term in (*formula.terms, *formula.divisor) for own in term.factors)
            row |= {
                "sum": arithmetic(formula, log),
                "from": sorted({own.source for own in factors if own.source}),
            }
        rows.append(row)
    return {
        "name": shortened(table.name),
        "columns": [shortened(own, 60) for own in table.columns],
        "rows": rows,
        "length": table.length,
    }
