import json
import math
import shlex
import subprocess
import sys
from decimal import Decimal

import pytest

import lifagu
from lifagu_dashboard.cli import main
from reference import naive
from support.models import CASES, case


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    """Run a command in an empty folder. "@name" is a reference graph, and keywords are files to make."""
    monkeypatch.chdir(tmp_path)

    def command(line, status=0, **files):
        for name, text in files.items():
            (tmp_path / name).write_text(text, encoding="utf-8")
        argv = [str(CASES / f"{word[1:]}.json") if word[0] == "@" else word for word in shlex.split(line)]
        returned, output = main(argv), capsys.readouterr()
        assert returned == status, output.err
        return output

    return command


def test_lift_as_json(run):
    found = json.loads(run("lift @chain-unknown --json").out)
    assert {
        "status": "transferred",
        "candidates": 1,
        "support": 1,
        "tie": False,
        "table": [1, 3, 2, 4],
    }.items() <= (found["transfers"]["f2"].items())
    assert (found["variable_groups"], found["factor_groups"]) == ([["A", "C"], ["B"]], [["f1", "f2"]])
    assert list(found["logvars"].values()) == [2] and len(found["parfactors"]) == 1
    assert sorted(prv["logvars"] for prv in found["prvs"]) == [[], list(found["logvars"])]
    assert set(found["seconds"]) == {"read", "lift"}


def test_lift_says_which_factors_stay_unknown(run):
    assert "Still unknown: f1.eve, f2.eve.m1 and f2.eve.m2" in run("lift @fig4-observed -o out.json").out
    assert len(lifagu.load("out.json").unknown_factors) == 3


def test_lift_writes_the_completed_graph_and_keeps_its_output_json(run):
    output = run("lift @fig4-new-patient -o out.uai --json")
    assert len(json.loads(output.out)["transfers"]) == 4
    assert "leaves out the names" in output.err
    assert len(lifagu.load("out.uai").factor_names) == 13


def test_individuals_from_a_file_decide_a_transfer(run):
    rows = [
        f"{name};{factor}"
        for name, factors in case("fig6-background").individuals.items()
        for factor in factors
    ]
    found = json.loads(run("lift @fig6-no-background --individuals who --json", who="\n".join(rows)).out)
    assert found["transfers"]["f2.eve.m1"]["basis"] == "background"


def test_evidence_takes_part_in_lift_but_conditions_a_query_afterwards(run):
    assert "Still unknown" in run("lift @fig4-new-patient --evidence seen", seen="Sick.eve,true").out
    answers = [
        json.loads(run(f"query @fig4-new-patient Epid {options} --json").out)["marginals"]
        for options in ("--evidence seen", "--given Sick.eve=True", "--given Sick.eve=true --method ground")
    ]
    completed = lifagu.lift(case("fig4-new-patient")).completed
    expected = naive.marginal(completed, naive.weights(completed, {"Sick.eve": "true"}), "Epid")
    assert [answer["Epid"] for answer in answers] == [pytest.approx(expected)] * 3


def test_a_saved_threshold_is_pointed_out_not_applied(run):
    lifagu.save(case("tie").changed(settings={"theta": 0.9}), "saved.json")
    assert "Filled 1 of 1" in (output := run("lift saved.json").out) and "--theta 0.9" in output
    assert (
        "Filled 0 of 1" in (output := run("lift saved.json --theta 0.9").out) and "not applied" not in output
    )


def test_saved_query_evidence_is_pointed_out_not_applied(run):
    lifagu.save(case("fig3-chain").changed(settings={"given": {"B": "true"}}), "saved.json")
    found = json.loads(run("query saved.json B --json").out)
    assert found["marginals"]["B"]["true"] == pytest.approx(16 / 52) and "B=true" in found["notes"][0]
    assert json.loads(run("query saved.json A --given B=true --json").out)["notes"] == []


@pytest.mark.parametrize("line", ["lift {}", "query {}", "convert {} out.json"])
def test_a_warning_about_a_file_reaches_people_and_programs(run, tmp_path, line):
    text = '{"variables": [{"name": "Půda"}], "factors": []}'
    (tmp_path / "czech").write_bytes(text.encode("cp1250"))
    line = line.format("czech")
    assert "1252" in run(line).err
    assert run(f"{line} --encoding cp1250").err == ""
    if not line.startswith("convert"):
        output = run(f"{line} --json")
        assert "1252" in json.loads(output.out)["notes"][0] and output.err == ""
        assert "Půda" in str(json.loads(run(f"{line} --encoding cp1250 --json").out))


@pytest.mark.parametrize("option", ["", "--joint"])
def test_a_warning_about_an_answer_goes_to_standard_error(run, option):
    line = f"query @fig6-background Epid --size X=1000 {option}"
    notes = json.loads(run(f"{line} --json").out)["notes"]
    assert notes and run(line).err == "".join(f"lifagu: note: {note}\n" for note in notes)


def test_a_tie_suggests_the_cohort_strategy_which_gives_the_shares(run):
    assert "--strategy cohort" in run("lift @tie").err
    output = run("lift @tie --strategy cohort")
    assert "cohort stays open" in output.out and "--strategy cohort" not in output.err
    [transfer] = json.loads(run("lift @tie --strategy cohort --json").out)["transfers"].values()
    assert list(transfer["cohorts"].values()) == [0.5, 0.5]


def test_an_open_cohort_can_be_asked_about_and_observed(run):
    [name] = lifagu.lift(case("tie"), strategy="cohort").completed.variable_names[3:]
    line = "query @tie --strategy cohort --json"
    shares = json.loads(run(f"{line} {name}").out)["marginals"][name]
    assert list(shares.values()) == pytest.approx([0.5, 0.5])
    first = next(iter(shares))
    observed = json.loads(run(f"{line} --given '{name}={first}'").out)["marginals"]
    assert observed[name][first] == 1


def test_the_experiment_keeps_two_strategies_for_programs_unless_asked(run):
    line = "experiment --quick --structures epidemic --contrasts mild --people 4 --hidden 0.1 --repeats 1"
    for options, expected in (("", {"paper", "context"}), ("--strategies cohort", {"cohort"})):
        trials = json.loads(run(f"{line} {options} --json").out)["trials"]
        assert {trial["strategy"] for trial in trials} == expected
    assert "| cohort" in run(line).out


def test_any_declared_individual_can_be_named_and_the_counts_are_explained(run):
    rules = "type P; guaranteed P p[10000000]; random Boolean A(P); random Boolean B(P);"
    rules += "parfactor P X. MultiArrayPotential[[3, 1, 1, 1]](A(X), B(X));"
    found = json.loads(run("query many A(p777) --given B(p777)=true --json", many=rules).out)
    assert found["marginals"]["A(p777)"]["true"] == pytest.approx(0.75)
    assert "representatives of the 10,000,000" in json.loads(run("lift many --json").out)["notes"][0]


def test_a_tolerance_merges_labels_the_answer_and_keeps_the_users_tables(run):
    tables = {"a": [3, 1], "b": [3.03, 1], "c": [6, 2], "d": None}
    lifagu.save(lifagu.build(list(tables), {f"f{v}": ([v], t) for v, t in tables.items()}), "near.json")
    for options in ("", "--tolerance 0"):
        found = json.loads(run(f"query near.json b {options} --json").out)
        assert found["exact"] and "error_bound" not in found
    for options in ("", "--joint"):
        found = json.loads(run(f"query near.json b --tolerance 0.02 {options} --json").out)
        assert not found["exact"] and 0 < found["measured_error"] <= found["error_bound"] < 0.01
    assert "Approximate probability" in run("query near.json b --tolerance 0.02").out
    assert len(json.loads(run("lift near.json --tolerance 0.02 -o out.json --json").out)["parfactors"]) == 1
    assert lifagu.load("out.json").factor("fb").table.tolist() == [3.03, 1]
    assert "tolerance" in run("lift near.json --tolerance -1", 2).err


def visits():
    """Twelve people who always get better, six who never do, and a newcomer who did not once."""
    rows = [f"p{p},{20 + 3 * p},{'yes' if p < 12 else 'no'}" for p in range(18) for _ in range(6)]
    return "\n".join(["who,age,better", *rows, "zoe,30,no"])


def test_learn_writes_a_model_in_which_a_newcomers_records_weigh_her_cohorts(run):
    line = "learn visits --individual who --ignore age --min-records 2 --check -o out.json"
    found = json.loads(run(f"{line} --json", visits=visits()).out)
    assert [len(members) for members in found["cohorts"].values()] == [12, 6]
    assert (found["newcomers"], found["check"]["cohorts_help"]) == (["zoe"], True)
    answer = json.loads(run("query out.json better.zoe --strategy cohort --json").out)
    assert answer["marginals"]["better.zoe"]["no"] > 0.8
    assert "--strategy cohort" in run(line).out


def test_learn_takes_bins_and_refuses_what_it_cannot_read(run):
    line = "learn visits --individual who --table better|age -o out.json --bins"
    run(f"{line} age=40,60", visits=visits())
    assert len(lifagu.load("out.json").variable("age.p0").states) == 3
    run(f"{line} age=2")
    assert len(lifagu.load("out.json").variable("age.p0").states) == 2
    assert "--bins takes" in run(f"{line} age=many", 2).err
    assert "Did you mean 'who'" in run("learn visits --individual woh -o out.json", 2).err


def test_lift_shows_the_model_as_python_prints_it(run):
    assert run("lift @fig1-epidemic").out.endswith(f"{lifagu.lift(case('fig1-epidemic')).model}\n")


def test_variables_come_before_or_after_options_and_default_to_all(run):
    assert list(json.loads(run("query @fig3-chain C --given B=true A --json").out)["marginals"]) == ["C", "A"]
    found = json.loads(run("query --json --given B=true @fig3-chain").out)
    assert found["marginals"]["B"] == {"true": 1, "false": 0} and len(found["marginals"]) == 3
    assert found["exact"] is True and set(found["seconds"]) == {"read", "lift", "query"}


def test_joint_and_the_probability_of_the_evidence(run):
    line = "query @fig3-chain A C --joint --given B=true --evidence-probability"
    found = json.loads(run(line + " --json").out)
    assert [row["probability"] for row in found["joint"]["rows"]] == pytest.approx(
        [1 / 16, 3 / 16, 3 / 16, 9 / 16]
    )
    assert found["joint"]["rows"][1]["states"] == ["true", "false"]
    assert found["evidence_probability"] == pytest.approx(16 / 52)
    assert "0.5625" in (output := run(line).out) and "evidence: 0.307692" in output


def test_the_partition_function_counts_the_worlds_that_agree_with_the_evidence(run):
    line = "query @fig3-chain A --log-partition"
    assert json.loads(run(line + " --json").out)["log_partition"] == pytest.approx(math.log(52))
    assert f"partition function: {math.log(16):.12g}" in run(line + " --given B=true").out


def test_belief_propagation_is_labelled(run):
    output = run("query @rings --method bp").out
    assert "Approximate probability" in output and "converged" in output
    found = json.loads(run("query @rings --method bp --json").out)
    assert (found["exact"], found["converged"]) == (False, True)


def test_a_long_chain_of_observations_does_not_underflow(run):
    n = 400
    scopes = [f"2 {i} {i + 1}" for i in range(n)]
    model = f"MARKOV {n + 1} {'2 ' * (n + 1)} {n} {' '.join(scopes)} {'4 0.001 0.999 0.001 0.999 ' * n}"
    seen = f"{n - 1} " + " ".join(f"{i} 0" for i in range(1, n))
    line = f"query model x{n} --evidence seen --evidence-probability"
    found = json.loads(run(line + " --json", model=model, seen=seen).out, parse_float=Decimal)
    assert float(found["marginals"][f"x{n}"]["0"]) == pytest.approx(0.001)
    assert float(found["evidence_probability"].scaleb(3 * (n - 1))) == pytest.approx(1)
    assert float(found["log_evidence_probability"]) == pytest.approx((n - 1) * math.log(0.001))
    assert "evidence: 1e-1197" in run(line).out


def test_size_takes_exponents_and_tiny_probabilities_are_not_zero(run):
    outputs = {
        run(f"query @fig1-epidemic Epid --size X={size}").out for size in ("1e6", "1,000,000", "1000000")
    }
    assert len(outputs) == 1 and "e-" in outputs.pop()


def test_given_copes_with_equals_signs_and_names_stay_harmless(run):
    states = {"a=b": [">=5", "c"], "a": ["x", "b=c"], "\x1b[2J": ["y"]}
    lifagu.save(lifagu.build(states, {}), "odd.json")
    assert json.loads(run("query odd.json --given a=b=>=5 --json").out)["marginals"]["a=b"][">=5"] == 1
    assert "could observe 'a' or 'a=b'" in run("query odd.json --given a=b=c", 2).err
    assert "\x1b" not in run("query odd.json").out


def test_convert_stores_evidence_and_individuals(run):
    run("convert @fig3-chain out.json --evidence seen --individuals who", seen="1 2 1", who="a,f1\nb,f2")
    graph = lifagu.load("out.json")
    assert (graph.variable("C").evidence, graph.individuals) == ("false", {"a": ("f1",), "b": ("f2",)})
    assert "evidence on C" in run("convert out.json out.uai").err


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("querry @tie", "Did you mean 'query'"),
        ("@tie", "lifagu serve"),
        ("lift", "FILE"),
        ("lift missing.json", "Cannot read missing.json"),
        ("lift .", "Cannot read ."),
        ("lift @tie --thetta 1", "Did you mean '--theta'"),
        ("lift @tie --theta 2", "from 0 to 1"),
        ("lift @tie --theta nan", "from 0 to 1"),
        ("lift @tie --theta 0.1 --theta 0.2", "twice"),
        ("lift @tie --strategy best", "paper"),
        ("lift @tie --theta 1 -o out.blog", "unknown factor"),
        ("lift @fig4-observed --evidence other", "already observes"),
        ("query @odd-shapes Alome", "Did you mean 'Alone'"),
        ("query @odd-shapes --given C=true --given D=false", "impossible"),
        ("query @odd-shapes --given C", "VARIABLE=STATE"),
        ("query @odd-shapes --given C=true --given C=false", "conflicts"),
        ("query @odd-shapes --given A=false --evidence seen", "conflicts"),
        ("query @odd-shapes --joint", "variables"),
        ("query @odd-shapes A B --joint --method bp", "only single marginals"),
        ("query @fig4-observed Epid", "f1.eve"),
        ("query @fig1-epidemic --size X=2.5", "whole number"),
        ("query @fig1-epidemic --size X=5 --size X=6", "two different sizes"),
        ("query @fig1-epidemic --size X=5 --method ground", "lifted method"),
        ("query @fig1-epidemic Epid --max-cells 2", "the limit is 2"),
        ("query @fig1-epidemic --max-cells 0", "from 1 up"),
        ("query @fig1-epidemic --encoding klingon", "klingon"),
        ("query @fig1-epidemic --closed Sick", "Markov logic"),
        ("convert @fig3-chain out.bif", "only read"),
        ("convert @chain-unknown out.uai", "f2"),
    ],
)
def test_a_refusal_is_one_line_and_status_2(run, tmp_path, line, words):
    output = run(line, 2, seen="A,true", other="Sick.eve,false")
    assert words in output.err and output.err.count("\n") == 1
    assert not output.out and not list(tmp_path.glob("out.*"))


def test_no_command_serves_on_loopback(run, monkeypatch):
    calls = []
    monkeypatch.setattr(
        "lifagu_dashboard.cli.commands.serve.serve", lambda *args: calls.append(args[:5]) or 0
    )
    run("")
    run("serve a.json --port 9000 --no-browser --encoding cp1250")
    assert calls == [(None, "127.0.0.1", None, True, None), ("a.json", "127.0.0.1", 9000, False, "cp1250")]


@pytest.mark.parametrize("command", ["", "serve", "lift", "query", "learn", "convert", "experiment"])
def test_help(run, command):
    assert run(f"{command} --help").out.startswith(f"usage: lifagu {command}")


def test_only_serve_imports_streamlit():
    script = (
        "import sys; from lifagu_dashboard.cli import main\n"
        "statuses = [main([c, sys.argv[1]]) for c in ('lift', 'query')]\n"
        "statuses += [main([c, '--help']) for c in ('convert', 'learn', 'experiment')]\n"
        "sys.exit(any(statuses) or 'streamlit' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, CASES / "tie.json"], check=True, capture_output=True)


COINS = "coin = {A, B, C}\nHeads(coin)\nlog(3) Heads(x)"


def test_how_many(run):
    found = json.loads(
        run("query a.mln --count Heads=true --given-count Heads=true 2.. --json", **{"a.mln": COINS}).out
    )
    assert (found["count"]["of"], found["count"]["interval"]) == (3, [2, 3])
    assert found["count"]["distribution"] == pytest.approx({"2": 0.5, "3": 0.5})
    assert "Exactly 3 of the 3." in run("query a.mln --count Heads=true --do Heads=true").out


def test_most_likely_and_what_next(run):
    line = "query a.mln --most-likely --likelihood Heads(B) true:1,false:9 --json"
    found = json.loads(run(line, **{"a.mln": COINS}).out)["most_likely"]
    assert found["states"] == {"Heads(A)": "true", "Heads(B)": "false", "Heads(C)": "true"}
    assert found["log_probability"] == pytest.approx(3 * math.log(0.75))
    shown = run("query a.mln Heads(B) --next Heads(A) --given-count Heads=true 1").out
    assert "If Heads(B) is true, 0%; if false, 50%." in shown


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--count Head=true", "Did you mean 'Heads'"),
        ("--count Heads", "takes KIND=STATE"),
        ("Heads(A) --count Heads=true", "takes no variable"),
        ("--given-count Heads=true 3-5", "such as 3, 3..5"),
        ("--given-count Heads=true 4..", "there are only 3"),
        ("--likelihood Heads(A) true=4", "such as true:4,false:1"),
        ("--likelihood Heads(A) true:0,false:0", "all zeros"),
        ("--do Heads=true --given Heads(A)=false", "against the evidence"),
        ("--do Heads=true --do Heads=false", "to both"),
        ("--count Heads=true --among old", "no named cohort"),
    ],
)
def test_a_bad_question_is_refused_with_its_cause(run, flags, words):
    assert words in run(f"query a.mln {flags}", status=2, **{"a.mln": COINS}).err
