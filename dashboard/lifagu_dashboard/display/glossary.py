"""The field's terms, explained where they appear."""

import re

from lifagu.analysis.replay import PAPER

from . import markup

TERMS = {
    "factor graph": "A model drawn as variables (ellipses) joined by factors (squares).",
    "variable": "Something that is in one of several states, such as sick or not. Drawn as an ellipse.",
    "factor": "A table that says how well the states of some variables go together. Drawn as a square.",
    "unknown factor": "A factor whose variables are known but whose table is not. Drawn dashed, with a ?.",
    "potential": "One entry of a table. A larger number makes that combination of states more likely.",
    "evidence": "The states that have been observed. An observed variable is drawn shaded.",
    "individual": "One person or thing that some factors describe, such as a patient.",
    "background knowledge": "Your statement of which factors belong to the same individual.",
    "2-step neighbourhood": "A factor's variables, and the other factors that those variables are in.",
    "role": "What can be seen of a variable without tables: its states, evidence and number of factors.",
    "candidate": "A known factor that could lend its table: its variables have the same roles as those of "
    "the unknown factor or, when deciding by cohort, it is of the same kind.",
    "subset": "Candidates that have the same table. Each subset is one proposal for the missing table.",
    "donor": "The known factor whose table is copied.",
    "transfer": "Giving an unknown factor the table of known factors that sit in the same kind of place.",
    "threshold": "θ (theta): the share of the candidates that must agree before a table is borrowed.",
    "strategy": "The rule that chooses among candidates: the largest group (paper), those with matching "
    "surroundings (context), or one cohort for the whole individual (cohort).",
    "tie": "Two tables were equally well supported, and the first name in the alphabet decided.",
    "near match": "Nothing known is exactly like it, so the table comes from the most similar.",
    "newcomer": "An individual with some unknown factors, such as a patient who has just arrived.",
    "kind": "What a node is, whoever it is about. Fever.ann and Fever.eve are both of the kind Fever.",
    "representative": "One of the few members that are drawn of a very large type. The others are exactly "
    "like them, and every answer counts them all.",
    "Markov logic": "A model written as weighted rules, such as “friends smoke alike”. Each rule gives one "
    "factor for everyone that it applies to.",
    "tolerance": "How far the entries of two tables may differ for them to be merged into their mean. "
    "Above 0, answers are approximate.",
    "colour passing": "Nodes repeatedly tell their neighbours their colour. Those that hear different "
    "things get different colours.",
    "class": "All the nodes of one colour: those that have not been told apart.",
    "signature": "A node's own colour with the colours it received. Equal signatures keep equal colours.",
    "half-round": "One direction of colour passing: variables to factors, or factors to variables.",
    "stable": "No class splits any more, however long colours are passed.",
    "commutative": "Swapping the states of these arguments leaves the table's value the same.",
    "symmetry": "A way to swap nodes that leaves the whole model exactly as it was.",
    "lifted model": "The same model with each group of interchangeable parts written once.",
    "lifted inference": "Computing with one member of each interchangeable group in place of all of them.",
    "ground": "Written out in full, with one node for every variable and factor.",
    "parfactor": "One table that stands for many identical factors. Drawn as stacked squares.",
    "logical variable": "A placeholder such as X in Sick(X), which stands for any member of a domain.",
    "domain": "The set of interchangeable individuals that a logical variable stands for.",
    "cohort": "Individuals who share the same tables.",
    "open cohort": "It is not known which cohort someone belongs to. A variable such as Cohort.eve keeps all "
    "of them possible, and the evidence weighs them.",
    "counting variable": "How many members of a group are in each state, when it does not matter which.",
    "marginal": "The probability of each state of one variable, taking the whole model into account.",
    "variable elimination": "An exact method that sums the variables out of the model one after another.",
    "belief propagation": "A fast method that passes messages along edges. On a graph with loops it is "
    "approximate.",
    "KL divergence": "How far one distribution is from another. Zero means that they are the same.",
    "paper": f"The method comes from {PAPER}.",
    "sensitivity": "How far an answer moves if rival tables are used in place of borrowed ones.",
}

_IN_THE_PAPER = ("Algorithm 1", *(f"Figure {number}" for number in range(1, 8)))
_BY_LOWER = {term.lower(): meaning for term, meaning in TERMS.items()}
_BY_LOWER |= {part.lower(): f"{part} of {PAPER}." for part in _IN_THE_PAPER}
_ANY = "|".join(map(re.escape, sorted(_BY_LOWER, key=len, reverse=True)))
_TERM = re.compile(
    rf"(?<![\w.-])({_ANY})(?:e?s)?(?![\w-]|\.\w)",
    re.IGNORECASE,
)


def pieces(text: str) -> list[tuple[str, str | None]]:
    """Cut text into pieces. The first occurrence of each term is a piece that comes with its meaning."""
    found: list[tuple[str, str | None]] = []
    seen, done = set(), 0
    for match in _TERM.finditer(text):
        term = match[1].lower()
        if term in _BY_LOWER and term not in seen:
            seen.add(term)
            found += [(text[done : match.start()], None), (match[0], _BY_LOWER[term])]
            done = match.end()
    return [*found, (text[done:], None)]


def explain(text: str) -> str:
    """Turn plain text into HTML in which the terms show their meanings."""
    return "".join(
        f'<span class="lf-term" tabindex="0" data-meaning="{markup.html(meaning)}">{piece}</span>'
        if meaning
        else markup.html(piece)
        for piece, meaning in pieces(text)
    )
