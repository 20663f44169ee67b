"""Random templates over two types, grounded whole or by representatives, one node at a time."""

from dataclasses import dataclass
from itertools import product

import numpy as np

import lifagu
from lifagu.model.kinds import Label, Run, SubjectType, declare, representative_count

TYPE_OF = {"x": "P", "y": "P", "z": "P", "m": "M"}
SCOPES = [
    ["G", "S x"],
    ["S x", "T x"],
    ["G", "H m"],
    ["G", "S x", "R xm"],
    ["S x", "H m"],
    ["S x", "F xy", "S y"],
    ["S x", "F xy"],
    ["S x", "T y"],
    ["F xx", "G"],
]
TRIPLES = [["F xy", "F yz", "S z"], ["W xyz", "S x"]]


@dataclass
class Template:
    rules: list[tuple[list[str], np.ndarray]]
    """Each rule's atoms and table. Its logical variables stand for different members."""

    @classmethod
    def random(cls, seed, scopes=SCOPES):
        rng = np.random.default_rng(seed)
        chosen = [["G", "S x"], *(scopes[i] for i in rng.permutation(len(scopes))[:3])]
        return cls([(atoms, rng.uniform(0.6, 1.6, 2 ** len(atoms))) for atoms in chosen])

    def ground(self, people, medications=2, size=None):
        """With a `size`, the `people` stand for that many."""
        members = {"P": [f"p{i + 1}" for i in range(people)], "M": [f"m{i + 1}" for i in range(medications)]}
        variables, factors, labels = {}, {}, []
        for r, (atoms, table) in enumerate(self.rules):
            logvars = list(dict.fromkeys("".join(atom[2:] for atom in atoms)))
            for values in product(*(members[TYPE_OF[x]] for x in logvars)):
                if len(set(values)) == len(values):
                    binding = dict(zip(logvars, values))
                    scope = [_label(atom[0], atom[2:], binding) for atom in atoms]
                    variables |= {_name(label): label for label in scope}
                    labels.append(_label(f"g{r}", logvars, binding))
                    factors[_name(labels[-1])] = [_name(label) for label in scope], table
        types = [SubjectType("P", (Run("p", 1, size),), tuple(members["P"]))] if size else []
        kinds = declare(list(variables.values()), labels, types)
        return lifagu.build(list(variables), factors).changed(declared=kinds)

    def represented(self, size, medications=2):
        return self.ground(representative_count(3), medications, size)


def _label(kind, logvars, binding):
    return Label(kind, tuple(binding[x] for x in logvars), tuple(TYPE_OF[x] for x in logvars))


def _name(label):
    return f"{label.kind}({','.join(label.subjects)})" if label.subjects else label.kind


def contents(graph):
    """All that the distribution depends on, whatever the order of the nodes."""
    factors = map(graph.factor, graph.factor_names)
    return (
        set(map(graph.variable, graph.variable_names)),
        {f.name: (f.variables, None if f.table is None else f.table.tolist()) for f in factors},
    )
