"""Conditions beyond observed variables. Each is plain JSON, so that links and lessons can hold it:

{"sort": "kind", "name": "Fever", "state": "yes"}
{"sort": "do", "name": "Treated.eve", "state": "yes"}
{"sort": "count", "name": "Fever", "state": "yes", "low": 30, "high": 50}
{"sort": "likelihood", "name": "Rash.eve", "weights": {"yes": 4, "no": 1}}
"""

from collections.abc import Iterable, Mapping
from typing import Any

from lifagu import Count

Condition = Mapping[str, Any]

MOST = 12
_KEYS: dict[str, dict[str, tuple[type, ...]]] = {
    "kind": {"state": (str,)},
    "do": {"state": (str,)},
    "count": {"state": (str,), "low": (int,), "high": (int, type(None))},
    "likelihood": {"weights": (dict,)},
}


def are_well_formed(value: object) -> bool:
    """Whether a stored value is a list of conditions. The engine checks them against a model."""

    def fits(own: object) -> bool:
        if not (isinstance(own, dict) and isinstance(own.get("sort"), str) and own["sort"] in _KEYS):
            return False
        keys = {"sort": (str,), "name": (str,), **_KEYS[own["sort"]]}
        weights_fit = (
            all(type(weight) in (int, float) and 0 <= weight <= 1e300 for weight in own["weights"].values())
            if isinstance(own.get("weights"), dict)
            else True
        )
        return own.keys() == keys.keys() and all(type(own[key]) in keys[key] for key in keys) and weights_fit

    return isinstance(value, list) and len(value) <= MOST and all(map(fits, value))


def as_arguments(given: Mapping[str, str], conditions: Iterable[Condition]) -> dict[str, Any]:
    """Return `given` and `do` as the engine takes them. A likelihood says nothing of what is observed."""
    evidence: dict[Any, object] = dict(given)
    do = {}
    for own in conditions:
        if own["sort"] == "do":
            do[own["name"]] = own["state"]
        elif own["sort"] == "count":
            evidence[Count(own["name"], own["state"])] = own["low"], own["high"]
        else:
            evidence.setdefault(own["name"], own["state"] if own["sort"] == "kind" else own["weights"])
    return {"given": evidence, "do": do}


def with_condition(conditions: Iterable[Condition], new: Condition) -> list[Condition]:
    """Add a condition, in place of one that says the same sort of thing of the same name."""

    def subject(own: Condition) -> tuple[object, ...]:
        sort = "kind" if own["sort"] == "likelihood" else own["sort"]
        return sort, own["name"], own["state"] if sort == "count" else None

    return [*(own for own in conditions if subject(own) != subject(new)), new]


def wording(own: Condition) -> str:
    if own["sort"] == "likelihood":
        return f"{own['name']} weighed " + ", ".join(
            f"{state} {weight:g}" for state, weight in own["weights"].items()
        )
    event = f"{own['name']} = {own['state']}"
    if own["sort"] == "count":
        low, high = own["low"], own["high"]
        return f"{event} for {low:,}" + (" or more" if high is None else f" to {high:,}" * (high != low))
    return f"set {event}" if own["sort"] == "do" else f"{event} for all"
