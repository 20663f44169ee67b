"""A program written against a release keeps working, and gets the results that it got then."""

import json
import runpy
from pathlib import Path

import pytest

PROGRAMS = sorted(Path(__file__).parent.glob("*/program.py"))


def differences(then, now, at=""):
    """Where today's results depart from the recorded ones. A later release may add keys and warnings."""
    if isinstance(then, dict) and isinstance(now, dict):
        for key in then:
            yield from differences(then[key], now.get(key, "missing"), f"{at}/{key}")
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for i, pair in enumerate(zip(then, now)):
            yield from differences(*pair, f"{at}/{i}")
    elif at.endswith("/noted") and now is True:
        return
    elif now != (pytest.approx(then, rel=1e-7, abs=_slack(at)) if isinstance(then, float) else then):
        yield f"{at}: was {then!r}, is {now!r}"


def _slack(at):
    """Belief propagation stops near its fixed point, and may do so a round earlier or later."""
    return 1e-7 if "/bp/" in at else 1e-12


@pytest.mark.parametrize("program", PROGRAMS, ids=lambda program: program.parent.name)
def test_a_released_program_gets_the_same_results(program, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    recorded = json.loads(program.with_name("results.json").read_text(encoding="utf-8"))
    assert list(differences(recorded, runpy.run_path(str(program))["results"]())) == []


def test_the_comparison_notices_a_changed_or_missing_result():
    then = {"kept": [0.5], "changed": [0.5], "dropped": True}
    assert list(differences(then, {"kept": [0.5], "changed": [0.5001], "added": 1})) == [
        "/changed/0: was 0.5, is 0.5001",
        "/dropped: was True, is 'missing'",
    ]
