"""Random rule sets, with constants, diagonals, hard rules, closed predicates, counts and evidence."""

import math
from itertools import product

from lifagu.model.kinds import Rules

PREDICATES = {"G": "", "S": "p", "T": "p", "F": "pp", "N": "pp", "O": "pq", "W": "ps", "R": "ppp"}
"""The types of each one's arguments. Exactly one W(p, s) holds for each p."""


def members(people):
    return {"p": [f"P{i + 1}" for i in range(people)], "q": ["Q1", "Q2"], "s": ["1", "2", "3"]}


def network(rng, people, logvars=2, predicates="GSSTFNNOW"):
    """A Markov logic network with a database, of which any predicate without `!` may be closed."""
    domains, used = members(people), set()

    def atom():
        used.add(name := rng.choice(predicates))
        terms = [
            rng.choice(domains[kind][:2])
            if rng.random() < 0.15
            else f"{kind}{rng.randrange(logvars if kind == 'p' else 1)}"
            for kind in PREDICATES[name]
        ]
        return "!" * (rng.random() < 0.3) + (f"{name}({', '.join(terms)})" if terms else name)

    lines = []
    for _ in range(rng.randint(1, 4)):
        formula = atom()
        for _ in range(rng.randint(0, 2)):
            formula = f"{atom()} {rng.choice(['^', '^', 'v', '=>', '=>', '<=>'])} ({formula})"
        if "p0" in formula and "p1" in formula and rng.random() < 0.2:
            formula = f"p0 = p1 v ({formula})"
        lines.append(f"{formula}." if rng.random() < 0.15 else f"{rng.uniform(-1, 1):.2f} {formula}")
    head = [f"p = {{P1, ..., P{people}}}", "q = {Q1, Q2}", "s = {1, 2, 3}"]
    facts = []
    for name in sorted(used):
        kinds = PREDICATES[name]
        head.append(f"{name}({', '.join(kinds).replace('s', 's!')})" if kinds else name)
        atoms = list(product(*(domains[kind][:4] for kind in kinds)))
        for own in rng.sample(atoms, rng.randint(0, min(len(atoms), 1 if name in "GW" else 5))):
            facts.append(rng.choice(["", "", "", "!", "?"]) + (f"{name}({', '.join(own)})" if own else name))
    closed = [name for name in sorted(used - {"W"}) if rng.random() < {"N": 0.9, "R": 0.9}.get(name, 0.25)]
    return Rules("mln", "\n".join(head + lines), "\n".join(facts), tuple(closed))


def counting(rng, people):
    """A BLOG model whose tables count people, all of them or all but some."""
    lines = [
        f"type P; guaranteed P p[{people}]; type Q; guaranteed Q q[2];",
        "random Boolean G; random Boolean S(P); random Boolean T(P);",
        "random Boolean F(P, P); random Boolean O(Q, P);",
    ]
    plain = ["G", "S(X)", "T(X)", "S(p1)", "F(X, X)", "F(p1, p1)", "O(U, X)"]
    counts = {
        "#(P Z)[S(Z)]": 0,
        "#(P Z)[T(Z)]": 0,
        "#(P Z)[O(U, Z)]": 0,
        "#(P Z)[F(Z, Z)]": 0,
        "#(P Z : Z != X)[S(Z)]": 1,
        "#(P Z : Z != p1)[S(Z)]": 1,
        "#(P Z : Z != p2)[F(p2, Z)]": 1,
        "#(P Z : Z != X)[F(X, Z)]": 1,
    }
    for _ in range(rng.randint(1, 3)):
        terms = [
            *rng.sample(plain, rng.randint(0, 2)),
            *rng.sample(list(counts), rng.choice([0, 1, 1, 2])),
        ] or ["G"]
        rng.shuffle(terms)
        cells = math.prod(people + 1 - counts[term] if term in counts else 2 for term in terms)
        table = [
            0 if cell and rng.random() < 0.03 else round(rng.uniform(0.7, 1.4), 2) for cell in range(cells)
        ]
        logvars = [f"{kind} {name}" for kind, name in ("QU", "PX") if name in "".join(terms)]
        unlike = " : X != p2" if "P X" in logvars and rng.random() < 0.3 else ""
        lines.append(
            f"parfactor {', '.join(logvars)}{unlike}. MultiArrayPotential[{table}]({', '.join(terms)});"
        )
    lines += rng.sample(
        ["obs S(p2) = true;", "obs T(p1) = false;", "obs F(p2, p2) = true;"], rng.randint(0, 2)
    )
    return Rules("blog", "\n".join(lines))
