"""Checking and writing the plain values of a graph file."""

import json
from collections.abc import Iterable
from typing import Any

from ...base.errors import InputError
from ...base.names import listing, state_text, suggestion
from ..text.decoding import quoted
from ..text.numbers import read_number

encode = json.JSONEncoder(ensure_ascii=False).encode


def as_object(value: Any, keys: Iterable[str], owner: str) -> dict[str, Any]:
    """Return an object that has no other keys than these."""
    if not isinstance(value, dict):
        raise InputError(f"{owner} must be an object in {{ }}, not {shown(value)}.")
    check_keys(value, keys, owner)
    return value


def as_name(value: Any, what: str) -> str:
    if type(value) not in (str, int) or not str(value).strip():
        raise InputError(f"{what} must be a name, not {shown(value)}.")
    return as_text(value, what)


def check_keys(given: Iterable[str], known: Iterable[str], owner: str) -> None:
    for key in given:
        if key not in known:
            raise InputError(
                f"{owner} has the key {quoted(key)}, but only {listing(known, 16)} are allowed."
                + suggestion(key, known)
            )


def as_names(values: Any, what: str, owner: str) -> list[str]:
    if type(values) is not list:
        raise InputError(f"{what} {owner!r} must be a list of names, not {shown(values)}.")
    for i, value in enumerate(values):
        if type(value) is not str:
            if type(value) is not int:
                raise InputError(f"{what} {owner!r} must be given by name, not as {shown(value)}.")
            values[i] = state_text(value)
    return values


def as_number(value: Any, what: str) -> float:
    if type(value) not in (int, float, str):
        raise InputError(f"{what} must be a number, not {shown(value)}.")
    try:
        return read_number(str(value))
    except InputError as error:
        raise InputError(f"{what} cannot be read. {error}") from None


def as_text(value: Any, key: str) -> str:
    if value is not None and type(value) not in (str, int, float):
        raise InputError(f'The "{key}" must be text, not {shown(value)}.')
    return "" if value is None else str(value).encode(errors="replace").decode()


def shown(value: Any) -> str:
    text = encode(value)
    return text if len(text) <= 40 else text[:40] + "…"


def block(key: str, brackets: str, lines: Iterable[str]) -> str:
    body = ",\n    ".join(lines)
    return f'"{key}": {brackets[0]}\n    {body}\n  {brackets[1]}' if body else f'"{key}": {brackets}'
