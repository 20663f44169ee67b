"""Figures for papers and notebooks, checked by the programs that read them."""

import subprocess
from pathlib import Path
from xml.etree import ElementTree

import nbformat
import pytest
from nbclient import NotebookClient

import lifagu
from lifagu import drawing
from lifagu.formats import File
from lifagu_dashboard.cli import main
from support.models import case
from support.tools import need

ROOT = Path(__file__).parents[3]
NAMES = ["a_b", "50%", "#1", "<b>$x$&</b>", r"{\y}^~", "Zoë--ą", "热"]
ODD = lifagu.build(NAMES, {f"f{name}": ([name, "a_b"], None) for name in NAMES[1:]})


def parts(text, tag):
    return ElementTree.fromstring(text).findall(f".//{{http://www.w3.org/2000/svg}}{tag}")


def test_the_svg_has_every_node_and_edge_and_names_stay_text():
    text = drawing.svg(drawing.of_graph(ODD))
    assert (len(parts(text, "ellipse")), len(parts(text, "path"))) == (7, 12)
    assert {own.text for own in parts(text, "text")} == {*NAMES, *ODD.factor_names, "?"}


@pytest.mark.parametrize(
    ("options", "labels"),
    [
        ([], {"Sick.eve", "?"}),
        (["--lifted"], {"Sick(X)", "× 3"}),
        (["--step", "5"], {"Sick.eve", "V0", "F1"}),
    ],
)
def test_the_command_draws_the_graph_its_steps_and_the_lifted_model(options, labels, tmp_path):
    assert (
        main(
            [
                "draw",
                str(ROOT / "example_graphs/fig4-new-patient.json"),
                *options,
                "-o",
                str(tmp_path / "a.svg"),
            ]
        )
        == 0
    )
    assert labels <= {own.text for own in parts((tmp_path / "a.svg").read_text("utf-8"), "text")}


@pytest.mark.parametrize(
    ("options", "words"), [(["--step", "99", "-o", "a.svg"], "no step 99"), (["-o", "a.png"], ".svg or .tex")]
)
def test_refusals(options, words, capsys):
    assert main(["draw", str(ROOT / "example_graphs/fig3-chain.json"), *options]) == 2
    assert words in capsys.readouterr().err


@pytest.mark.parametrize(
    "figure", [drawing.of_graph(ODD), drawing.of_step(lifagu.lift(case("fig4-new-patient")), 4)]
)
def test_the_tikz_compiles(figure, tmp_path):
    need("pdflatex")
    (tmp_path / "a.tex").write_text(drawing.tikz(figure), "utf-8")
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "a.tex"], cwd=tmp_path, capture_output=True, stdin=subprocess.DEVNULL
    )
    assert done.returncode == 0, done.stdout.decode(errors="replace")[-800:]
    assert b"(1 page" in done.stdout and b"Overfull" not in done.stdout
    assert len(drawing.about_tikz(figure)) == any("热" in own.text for own in figure.texts)


def test_everything_shows_in_a_notebook_and_names_stay_text():
    graph = lifagu.add_individual(case("fig1-epidemic"), "<i>", like="alice")
    result, her = lifagu.lift(graph), "Sick.<i>"
    records = [
        *(
            graph,
            result,
            result.transfers,
            result.transfers["f1.<i>"],
            result.marginals([her]),
            result.most_likely([her]),
        ),
        *(
            result.next_measurement(her),
            result.sensitivity(her),
            lifagu.predict(graph, File("id,Sick\n<i>,true")),
        ),
    ]
    for record in records:
        assert ("<i>" in record._repr_html_(), "&lt;i&gt;" in record._repr_html_()) == (False, True)
    assert "Sick(X)" in result.model._repr_html_()
    assert "width: " in result.query(her)._repr_html_()
    assert result.count("Sick", "true").sentence in result.count("Sick", "true")._repr_html_()
    assert "approximate" in result.query(her, method="bp")._repr_html_()


def test_the_notebook_runs():
    notebook = nbformat.read(ROOT / "docs" / "tour.ipynb", 4)
    NotebookClient(notebook, timeout=120, resources={"metadata": {"path": str(ROOT / "docs")}}).execute()
    outputs = [cell.outputs for cell in notebook.cells if cell.cell_type == "code"]
    assert all("text/html" in own[-1]["data"] for own in outputs)


def test_parse_names_the_line_and_the_formats():
    with pytest.raises(lifagu.InputError, match="line 2"):
        lifagu.parse("Smokes(person)\n1.5 Smoks(x)", "mln")
    with pytest.raises(lifagu.InputError, match="Did you mean 'blog'"):
        lifagu.parse("", "blogg")
