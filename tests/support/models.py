"""Seeded random graphs for the property tests."""

import math
from itertools import combinations, permutations, product
from pathlib import Path

import numpy as np

import lifagu

CASES = Path(__file__).parents[1] / "cases"
RANGES = [("true", "false"), ("true", "false"), ("true", "false"), ("low", "mid", "high")]


def case(name):
    return lifagu.load(CASES / f"{name}.json")


def random_table(rng, shape, zeros=0.0):
    table = rng.uniform(0.3, 2.5, shape).round(2) * (rng.random(shape) >= zeros)
    return table if table.any() else table + 1


def symmetrised(table, *symmetries):
    """Make a table invariant under some permutations of its axes."""
    while True:
        wider = np.maximum.reduce([table, *(table.transpose(axes) for axes in symmetries)])
        if np.array_equal(wider, table):
            return table
        table = wider


def swap(ndim, *pairs):
    axes = list(range(ndim))
    for i, j in pairs:
        axes[i], axes[j] = axes[j], axes[i]
    return axes


def rebuilt(graph, *, drop=(), evidence=None):
    """The same graph without the factors in `drop`, and with more evidence."""
    variables = [graph.variable(name) for name in graph.variable_names]
    factors = [graph.factor(name) for name in graph.factor_names if name not in drop]
    return lifagu.build(
        {v.name: v.states for v in variables},
        {f.name: (f.variables, f.table) for f in factors},
        evidence={v.name: v.evidence for v in variables if v.evidence} | (evidence or {}),
    )


def disguised(graph, rng):
    """Shuffle names, rows, arguments and states. Return the graph and each variable's new name."""
    names = dict(zip(graph.variable_names, (f"n{i}" for i in rng.permutation(len(graph.variable_names)))))
    variables = [graph.variable(graph.variable_names[v]) for v in rng.permutation(len(names))]
    order = {v.name: rng.permutation(len(v.states)) for v in variables}
    factors = {}
    for f in rng.permutation(len(graph.factor_names)):
        factor = graph.factor(graph.factor_names[f])
        axes, table = rng.permutation(len(factor.variables)), factor.table
        if table is not None:
            table = table[np.ix_(*(order[v] for v in factor.variables))].transpose(axes)
        factors[f"k{len(factors)}"] = [names[factor.variables[a]] for a in axes], table
    return lifagu.build(
        {names[v.name]: [v.states[i] for i in order[v.name]] for v in variables},
        factors,
        evidence={names[v.name]: v.evidence for v in variables if v.evidence},
    ), names


def random_evidence(graph, rng, most):
    free = [name for name in graph.variable_names if graph.variable(name).evidence is None]
    chosen = rng.permutation(free)[: rng.integers(most + 1)].tolist()
    return {name: str(rng.choice(graph.variable(name).states)) for name in chosen}


def unstructured(rng, unknown=0.0):
    """A small graph that reuses a few tables, so that roles, subsets and colours often coincide."""
    variables = {f"V{i}": RANGES[rng.integers(len(RANGES))] for i in range(rng.integers(2, 10))}
    pool, factors = {}, {}
    for i in rng.permutation(rng.integers(1, 12)):
        scope = rng.permutation(list(variables))[: rng.choice([1, 1, 2, 2, 2, 3])].tolist()
        scope.sort(key=lambda v: len(variables[v]))
        shape = tuple(len(variables[v]) for v in scope)
        table = pool.setdefault((shape, rng.integers(2)), rng.integers(1, 3, shape).astype(float))
        axes = rng.permutation(len(scope))
        factors[f"f{i}"] = [scope[a] for a in axes], None if rng.random() < unknown else table.transpose(axes)
    owners = {name: rng.integers(4) for name in factors}
    return lifagu.build(
        {name: states[:: rng.choice([1, -1])] for name, states in variables.items()},
        factors,
        evidence={name: states[0] for name, states in variables.items() if rng.random() < 0.1},
        individuals={f"i{k}": [name for name in factors if owners[name] == k] for k in range(3)},
    )


class Relational:
    """A parfactor model that can be grounded at any size.

    A logical variable is a letter, and its domain is the letter's upper case: "x" and "X" are different
    individuals of X. An atom is a PRV and its logical variables; "#x" counts. PRVs that start with U are
    unordered pairs.
    """

    def __init__(self, rng, zeros=0.0):
        self.rng, self.zeros, self.states, self.parfactors = rng, zeros, {}, []

    def add(self, *atoms, logvars=None, unordered=False, symmetries=()):
        atoms = [atom.partition(":")[::2] for atom in atoms]
        for prv, _ in atoms:
            self.states.setdefault(prv, RANGES[0])
        if logvars is None:
            logvars = "".join(dict.fromkeys("".join(own.split("#")[0] for _, own in atoms)))
        self.parfactors.append((atoms, logvars, unordered, symmetries, self.rng.integers(2**31)))
        return self

    def ground(self, **sizes):
        variables, factors = {}, {}
        for g, (atoms, logvars, unordered, symmetries, seed) in enumerate(self.parfactors):
            table = None
            for chosen in product(*(range(sizes[lv.upper()]) for lv in logvars)):
                own = dict(zip(logvars, chosen))
                if len({(lv.upper(), i) for lv, i in own.items()}) < len(own) or (
                    unordered and chosen[0] > chosen[1]
                ):
                    continue
                runs = [self._variables(prv, letters, own, sizes) for prv, letters in atoms]
                for (prv, _), run in zip(atoms, runs):
                    variables.update(dict.fromkeys(run, self.states[prv]))
                scope = [name for run in runs for name in run]
                if table is None:
                    table = self._table(seed, [len(variables[v]) for v in scope], runs, symmetries)
                factors[".".join([f"g{g}", *map(str, chosen)])] = scope, table
        return lifagu.build(variables, factors)

    def _variables(self, prv, letters, own, sizes):
        free, _, bound = letters.partition("#")
        individuals = [f"{lv.lower()}{own[lv]}" for lv in free]
        if prv.startswith("U"):
            individuals.sort()
        tails = [[f"{bound}{i}"] for i in range(sizes[bound.upper()])] if bound else [[]]
        return [".".join([prv, *individuals, *tail]) for tail in tails]

    def _table(self, seed, shape, runs, symmetries):
        table = random_table(np.random.default_rng(seed), shape, self.zeros)
        starts = np.cumsum([0, *map(len, runs)])
        for start, run in zip(starts, runs):
            if len(run) > 1:  # look every assignment of the run up at its sorted form
                index = np.indices(shape)
                index[start : start + len(run)].sort(axis=0)
                table = table[tuple(index)]
        return symmetrised(table, *(swap(len(shape), *pairs) for pairs in symmetries))


_ATOMS = {
    "": ["G", "H"],
    "x": ["A:x", "B:x"],
    "y": ["C:y"],
    "xy": ["A:x", "B:x", "C:y", "E:xy"],
    "xX": ["A:x", "A:X", "B:x", "B:X", "F:xX", "F:Xx", "U:xX"],
    "xXy": ["A:x", "A:X", "C:y", "E:xy", "E:Xy", "F:xX"],
}
_SPECIAL = [
    {"atoms": ["A:x", "A:X"], "unordered": True, "symmetries": [[(0, 1)]]},
    {"atoms": ["A:x", "A:X", "U:xX"], "unordered": True, "symmetries": [[(0, 1)]]},
    {"atoms": ["A:x", "A:X", "F:xX"], "symmetries": [[(0, 1)]]},
    {"atoms": ["F:xX", "F:Xx"], "unordered": True, "symmetries": [[(0, 1)]]},
    {"atoms": ["A:x", "F:xX", "A:X", "F:Xx"], "unordered": True, "symmetries": [[(0, 2), (1, 3)]]},
    {"atoms": ["A:#x", "G"]},
    {"atoms": ["A:#x", "C:y"]},
    {"atoms": ["A:#x", "B:x"]},
    {"atoms": ["A:#x", "C:#y"]},
    {"atoms": ["E:x#y", "A:x"]},
]


def random_relational(rng, *, counting=True, three=True, zeros=0.0):
    model = Relational(rng, zeros)
    model.states.update({prv: RANGES[rng.integers(len(RANGES))] for prv in "ACG"})
    special = [entry for entry in _SPECIAL if counting or "#" not in "".join(entry["atoms"])]
    for _ in range(rng.integers(1, 5)):
        if rng.random() < 0.3:
            entry = dict(special[rng.integers(len(special))])
            model.add(*entry.pop("atoms"), **entry)
        else:
            kinds = ["x", "x", "y", "xy", "xy", "xX", "xX", *["xXy"] * three]
            pool = _ATOMS[kinds[rng.integers(len(kinds))]] + _ATOMS[""][: rng.integers(3)]
            model.add(*rng.permutation(pool)[: rng.integers(1, 4)].tolist())
    return model


def assignments(graph):
    return math.prod(len(graph.variable(name).states) for name in graph.variable_names)


def near_symmetric(rng):
    """One table on the edges of rings, circulants or a complete graph, perhaps with one edge missing."""
    edges, n = [], 0
    while n < 7:
        size, kind = int(rng.integers(3, 8)), rng.integers(4)
        ring = [(i, (i + 1) % size) for i in range(size)]
        chords = [(i, (i + 2) % size) for i in range(size)]
        own = [ring, ring + chords, list(combinations(range(size), 2)), list(permutations(range(size), 2))][
            kind
        ]
        for _ in range(1 + (n + 2 * size <= 12) * rng.integers(2)):
            edges += [(n + i, n + j) for i, j in own]
            n += size
    if rng.random() < 0.4:
        edges.pop(rng.integers(len(edges)))
    table = random_table(rng, (2, 2))
    table = symmetrised(table, (1, 0)) if rng.random() < 0.6 else table
    return lifagu.build(
        [f"V{i}" for i in range(n)], {f"e{k}": ([f"V{i}", f"V{j}"], table) for k, (i, j) in enumerate(edges)}
    )


def school():
    """Pupils and buses, around shared variables that branch."""
    scopes = {
        "season": ["Season"],
        "flu": ["Season", "Flu"],
        "snow": ["Season", "Snow"],
        "heat": ["Season", "Budget", "Heating"],
        "exam": ["Exam"],
    }
    for pupil in ("ada", "ben", "cy", "di"):
        scopes[f"catch.{pupil}"] = ["Flu", "Heating", f"Ill.{pupil}"]
        scopes[f"mark.{pupil}"] = ["Exam", f"Ill.{pupil}", f"Pass.{pupil}"]
    scopes |= {f"delay.{bus}": ["Snow", f"Late.{bus}"] for bus in ("b1", "b2")}
    variables = list(dict.fromkeys(name for scope in scopes.values() for name in scope))
    factors = {name: (scope, list(range(1, 2 ** len(scope) + 1))) for name, scope in scopes.items()}
    return lifagu.build(variables, factors)
