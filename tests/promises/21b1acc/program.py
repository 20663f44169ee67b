"""A program written against release 21b1acc. It uses every name and flag that the release added.

Run in an empty folder, it prints its results, and results.json is what the release printed. Sentences, times
and costs may improve, so only their presence is recorded. Do not edit either file.
"""

import contextlib
import io
import json
import shutil
import warnings
from pathlib import Path

import lifagu
from lifagu_dashboard.cli import main

HERE = Path(__file__).resolve().parent
EXAMPLES = ("fig4-new-patient.json", "smokers.json", "young-and-old.json")
OWN = ("club.db", "club.mln", "sample.json", "unordered.blog", "vote.blog")
PROSE = ("notes", "seconds")
TOWN = """person = {{P1, ..., P{size}}}
Smokes(person)
Friends(person, person)
{weight} Friends(x, y) ^ Smokes(x) => Smokes(y)
-0.4 Smokes(x)
"""
# The release changed its way of answering at 5,000, at 200,000 and at 2,000,000 nodes.
TOWN_SIZES = (60, 80, 400, 500, 1400, 1500)


def described(graph):
    variables, factors = map(graph.variable, graph.variable_names), map(graph.factor, graph.factor_names)
    return {
        "name": graph.name,
        "noted": bool(graph.notes),
        "variables": [[v.name, v.states, v.evidence] for v in variables],
        "factors": [[f.name, f.variables, None if f.table is None else f.table.tolist()] for f in factors],
    }


def groups(result):
    model = result.model
    return {
        "variable_groups": [[len(group), group[0]] for group in result.variable_groups],
        "factor_groups": [[len(group), group[0]] for group in result.factor_groups],
        "logvars": result.logvars,
        "model": [[part.name for part in parts] for parts in (model.domains, model.prvs, model.parfactors)],
    }


def marginals(answer):
    return {"exact": answer.exact, "values": {name: dict(marginal) for name, marginal in answer.items()}}


def town(size):
    Path("town.mln").write_text(TOWN.format(size=size, weight=2.5 / size))
    graph, given = lifagu.load("town.mln"), {"Smokes(P2)": "true", "Friends(P1,P2)": "false"}
    result = lifagu.lift(graph)
    found = {
        "variable": graph.variable(f"Friends(P{size},P1)").states,
        "query": dict(result.query(f"Smokes(P{size})", given)),
        "names": [len(graph.variable_names), graph.variable_names[:3], graph.variable_names[-1]],
        "factors": [len(graph.factor_names), graph.factor_names[:3], graph.factor_names[-1]],
    }
    if size != 1400:  # the release needed 1.4 GB for these
        found["joint"] = list(result.joint(["Smokes(P1)", "Smokes(P3)"], given).values())
        found["evidence"] = result.log_evidence_probability(given)
        found["resized"] = dict(result.query("Smokes(P1)", given, sizes={"person": 30}))
        found["groups"] = groups(result)
    if size < 1400:
        found["by_logvar"] = dict(result.query("Smokes(P1)", sizes={"X": 30}))
        found["bp"] = dict(result.query("Smokes(P1)", given, method="bp"))
    return found


def towns():
    return {size: town(size) for size in TOWN_SIZES}


def rules():
    found = {}
    for name, options, given in (
        ("club.mln", {}, {"Helps(Ann,Cy)": "true"}),
        ("club.mln", {"evidence": "club.db", "closed": ["Friends"]}, {"Works(Cy)": "Late"}),
        ("vote.blog", {}, {"Wears(ben)": "red"}),
        ("unordered.blog", {}, {}),
    ):
        graph = lifagu.load(name, **options)
        result = lifagu.lift(graph)
        found[f"{name} {len(options)}"] = {
            "graph": described(graph),
            "groups": groups(result),
            "evidence": result.evidence_probability(given),
            "answerable": result.answerable(given),
            **{m: marginals(result.marginals(None, given, method=m)) for m in ("lifted", "ground", "bp")},
        }
    return found


def sample():
    graph = lifagu.load("sample.json")
    result, given = lifagu.lift(graph), {"Smokes(P777)": "true"}
    return {
        "graph": described(graph),
        "groups": groups(result),
        "all": marginals(result.marginals()),
        "query": dict(result.query("Friends(P1000,P777)", given)),
        "resized": dict(result.query("Smokes(P1)", given, sizes={"person": 50})),
        "evidence": result.log_evidence_probability(given),
    }


def newcomers():
    graph = lifagu.load("fig4-new-patient.json", encoding="utf-8")
    hidden = lifagu.hide(graph=graph, factors=["f1.bob"])
    added = lifagu.add_individual(graph=graph, name="zoe", like="alice")
    check = lifagu.self_check(graph=graph, theta=0.0, share=0.2, repeats=2, seed=1)
    result = lifagu.lift(lifagu.load("young-and-old.json"), strategy="cohort")
    asked = result.graph.factor(result.graph.unknown_factors[0]).variables[-1]
    moved = lifagu.lift(result.graph).sensitivity(
        variable=asked, given=None, method="lifted", max_cells=2**20
    )
    return {
        "unknown": [hidden.unknown_factors, added.unknown_factors],
        "check": {
            strategy: [score.hidden, score.recovered, score.wrong, score.unfilled, score.share]
            for strategy, score in check.scores.items()
        },
        "cohorts": {name: dict(transfer.cohorts) for name, transfer in result.transfers.items()},
        "completed": marginals(result.marginals()),
        "sensitivity": [
            dict(moved.answer),
            [[influence.factor, influence.shift] for influence in moved.influences],
            [[swap.individual, swap.shift] for swap in moved.swaps],
        ],
        "worded": [bool(check.summary), bool(moved.summary), list(moved.notes) is not None],
    }


def merged():
    tables = {f"f.{i}": (["Hub", f"Leaf.{i}"], [1 + i / 500, 2, 3, 4]) for i in range(4)}
    graph = lifagu.build(["Hub", *(f"Leaf.{i}" for i in range(4))], tables)
    answer = lifagu.lift(graph, tolerance=0.01).query("Hub")
    return [dict(answer), answer.exact, answer.error_bound, answer.measured_error, bool(answer.notes)]


def learned():
    Path("visits.csv").write_text(
        "who,drug,age,better,remark\n"
        + "".join(
            f"p{i},{'yes' if k % 2 else 'no'},{20 + i},{'yes' if (i % 2 + k % 2 + k // 6) % 2 else 'no'},x\n"
            for i in range(12)
            for k in range(8 if i else 2)
        )
    )
    options = {"ignore": ["remark"], "cohorts": 2, "min_records": 3, "seed": 1, "bins": {"age": 2}}
    graph = lifagu.learn(records="visits.csv", individual="who", tables=["better | drug"], **options)
    return [
        graph.variable_names,
        graph.unknown_factors,
        dict(lifagu.lift(graph, 0, "cohort").query("better.p0")),
    ]


def warned():
    Path("empty.mln").write_text("person = {A}\nSmokes(person)\nOwns(person, pet)\n1 Smokes(x)\n")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        graph = lifagu.load("empty.mln")
    return [[issubclass(each.category, lifagu.ReadWarning) for each in caught], len(graph.notes)]


def command(line):
    """A command's exit status, with its JSON if it printed any."""
    with contextlib.redirect_stdout(io.StringIO()) as output, contextlib.redirect_stderr(io.StringIO()):
        status = main(line.split())
    if "--json" not in line:
        return status, bool(output.getvalue())
    return status, without_prose(json.loads(output.getvalue()))


def without_prose(value):
    if isinstance(value, dict):
        return {k: "…" if k.endswith(PROSE) else without_prose(v) for k, v in value.items() if k != "label"}
    return list(map(without_prose, value)) if isinstance(value, list) else value


def commands():
    lines = [
        "query club.mln Smokes(Ben) --evidence club.db --closed Friends --given Rain=TRUE --json",
        "query club.mln Rain --max-cells 1",
        "query town.mln Smokes(P1) --size person=40 --encoding utf-8 --json",
        "query young-and-old.json --strategy cohort --tolerance 0 --json",
        "lift vote.blog --json",
        "lift sample.json --json",
        "convert club.mln club.json --evidence club.db --closed Friends",
        "query club.json Smokes(Ben) --json",
        "convert town.mln town.blog",
        "query town.blog Smokes(P1) --json",
        "learn visits.csv --individual who --table better|drug --ignore remark --bins age=2 --cohorts 2 "
        "--min-records 3 --seed 1 --encoding utf-8 --check -o learned.json --json",
    ]
    return {line: command(line) for line in lines}


def results():
    for name in EXAMPLES:
        shutil.copy(HERE.parents[2] / "example_graphs" / name, ".")
    for name in OWN:
        shutil.copy(HERE / name, ".")
    parts = (towns, rules, sample, newcomers, merged, learned, warned, commands)
    return json.loads(json.dumps({part.__name__: part() for part in parts}))


if __name__ == "__main__":
    print(json.dumps(results()))
