import json

from lifagu.base.names import shortened
from lifagu_dashboard.display import glossary, markup


def test_terms_are_explained_once_and_never_inside_a_name():
    text = "The <b>unknown factors</b> factor.eve and my_class have classes; a class is a colour."
    assert [piece for piece, meaning in glossary.pieces(text) if meaning] == ["unknown factors", "classes"]
    assert "".join(piece for piece, _ in glossary.pieces(text)) == text
    assert "<b>" not in glossary.explain(text)


def test_json_for_a_script_cannot_end_it():
    value = {"name": "</script><!--"}
    assert "<" not in markup.script_json(value)
    assert json.loads(markup.script_json(value)) == value


def test_shortening_keeps_both_ends():
    assert shortened("Treat.a-very-long-name-indeed.m2", 12) == "Treat.…ed.m2"
