"""Random templates, grounded by the definition: a factor for each binding of a rule's logical variables.

A logical variable is a letter: x, u and w are people, and y is a topic. "0" is a constant: the first person.
"""

from dataclasses import dataclass, field
from itertools import product

import numpy as np

import lifagu
from lifagu.model.kinds import Label, SubjectType, declare

TYPE_OF = {"x": "person", "u": "person", "w": "person", "0": "person", "y": "topic"}
STATES = {"A": ("low", "mid", "high")}
_ATOMS = {
    "x": ["A:x", "B:x", "D:x", "F:xx"],
    "y": ["C:y"],
    "xy": ["A:x", "B:x", "C:y", "E:xy"],
    "xu": ["A:x", "A:u", "B:x", "B:u", "D:x", "D:u", "F:xu", "F:ux", "U:xu"],
    "xuy": ["B:x", "B:u", "C:y", "E:xy", "F:xu"],
    "xuw": ["B:x", "B:u", "B:w", "D:w"],
}


@dataclass
class Rule:
    logvars: str
    atoms: list
    distinct: bool
    """Whether two logical variables must be different individuals."""
    tables: list
    """One for each cohort of the first logical variable."""


@dataclass
class Template:
    rules: list
    cohorts: int = 1
    """People are dealt into the cohorts in turn."""
    evidence: dict = field(default_factory=dict)
    counted: bool = False
    """Whether one factor depends on how many people have B."""

    def ground(self, sizes, naming="declared"):
        """`naming` is "declared", "names" (kinds can be read) or "none" (they cannot)."""
        variables, factors = {}, {}
        for g, rule in enumerate(self.rules):
            for chosen in product(*(range(sizes[TYPE_OF[lv]]) for lv in rule.logvars)):
                binding = dict(zip(rule.logvars, chosen)) | {"0": 0}
                subjects = [_subject(lv, binding) for lv in rule.logvars]
                if rule.distinct and len(set(subjects)) < len(subjects):
                    continue
                labels = [_atom(atom, binding) for atom in rule.atoms]
                if None in labels:
                    continue
                variables |= {_name(label): label for label in labels}
                table = rule.tables[chosen[0] % len(rule.tables)]
                label = Label(f"g{g}", tuple(subjects), tuple(TYPE_OF[lv] for lv in rule.logvars))
                factors[_name(label)] = label, _collapsed([_name(own) for own in labels], table)
        if self.counted:
            labels = [_atom("B:x", {"x": i}) for i in range(sizes["person"])]
            variables |= {_name(label): label for label in labels}
            table = 1.0 + np.indices([2] * len(labels)).sum(axis=0) ** 2
            factors["count"] = Label("count"), ([_name(label) for label in labels], table)
        graph = lifagu.build(
            {name: STATES.get(label.kind, ("true", "false")) for name, label in variables.items()},
            {name: factor for name, (_, factor) in factors.items()},
            evidence={name: state for name, state in self.evidence.items() if name in variables},
        )
        if naming != "declared":
            return graph.changed(reads_names=naming == "names")
        labels = [label for label, _ in factors.values()]
        members = {name: [f"{name[0]}{i}" for i in range(size)] for name, size in sizes.items()}
        return graph.changed(declared=declare(list(variables.values()), labels, self._types(), members))

    def widest(self, type_name):
        return max(sum(TYPE_OF[lv] == type_name for lv in rule.logvars) for rule in self.rules)

    def names_a_constant(self):
        return any("0" in atom for rule in self.rules for atom in rule.atoms)

    def _types(self):
        person = SubjectType(
            "person",
            fixed_by="the table of count" * self.counted,
            singled_out=("p0",) * self.names_a_constant(),
            widest=self.widest("person"),
        )
        return [person, SubjectType("topic", widest=self.widest("topic"))]


def _subject(letter, binding):
    return f"{TYPE_OF[letter][0]}{binding[letter]}"


def _atom(atom, binding):
    """The label of a ground atom. U is about unordered pairs of different people."""
    kind, _, letters = atom.partition(":")
    subjects = [_subject(letter, binding) for letter in letters]
    if kind == "U":
        subjects = sorted(set(subjects))
    types = tuple(TYPE_OF[letter] for letter in letters)
    return Label(kind, tuple(subjects), types) if len(subjects) == len(letters) else None


def _name(label):
    return ".".join([label.kind, *label.subjects])


def _collapsed(scope, table):
    """A factor that has one variable twice keeps the diagonal of its table."""
    distinct = list(dict.fromkeys(scope))
    return distinct, np.einsum(table, [distinct.index(name) for name in scope], range(len(distinct)))


def random_template(rng, *, cohorts=1):
    """Up to four rules. Some share a table or have a symmetric one, and the first person may be special."""
    rules, shared = [], {}
    constant = cohorts == 1 and rng.random() < 0.15
    for _ in range(rng.integers(1, 5)):
        logvars = str(rng.choice(["x", "x", "x", "y", "xy", "xy", "xu", "xu", "xu", "xu", "xuy", "xuw"]))
        pool = [*_ATOMS[logvars], *["G"] * rng.integers(2), *["B:0"] * constant]
        atoms = rng.permutation(pool)[: rng.integers(1, 4)].tolist()
        shape = tuple(len(STATES.get(atom[0], "tf")) for atom in atoms)
        tables = [rng.uniform(0.5, 2, shape).round(2) for _ in range(cohorts if logvars[0] == "x" else 1)]
        if len(shape) > 1 and shape[0] == shape[1] and rng.random() < 0.3:
            tables = [table + table.swapaxes(0, 1) for table in tables]
        if rng.random() < 0.3:
            tables = shared.setdefault((shape, len(tables)), tables)
        rules.append(Rule(logvars, atoms, rng.random() < 0.6, tables))
    evidence = {}
    if rng.random() < 0.35:
        options = {"A.p0": "mid", "B.p0": "true", "B.p1": "true", "D.p1": "false", "F.p0.p1": "true"}
        evidence = {name: state for name, state in options.items() if rng.random() < 0.5}
    return Template(rules, cohorts, evidence, counted=rng.random() < 0.04)
