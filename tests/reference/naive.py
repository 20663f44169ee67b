"""Slow, literal twins of the engine's stages. They use only names and try every permutation."""

from collections import Counter, defaultdict
from itertools import permutations, product

import numpy as np

from lifagu.base.histograms import histograms
from lifagu.model.parfactors import COUNTED


def factors_of(graph):
    return [graph.factor(name) for name in graph.factor_names]


def mapping(graph, factor, order=None):
    """A factor's potentials keyed by state names, with its arguments in `order`."""
    states = [graph.variable(v).states for v in factor.variables]
    order = range(len(states)) if order is None else order
    return frozenset(
        (tuple(states[a][index[a]] for a in order), factor.table[index])
        for index in np.ndindex(factor.table.shape)
    )


def orders(factor):
    return list(permutations(range(len(factor.variables))))


def role(graph, name):
    variable = graph.variable(name)
    return frozenset(variable.states), variable.evidence, sum(name in f.variables for f in factors_of(graph))


def transfer(graph, theta):
    """Algorithm 1 with background knowledge: name -> (status, candidates, support, tie, potentials)."""
    factors = factors_of(graph)
    roles = {name: role(graph, name) for name in graph.variable_names}
    known = sorted((f for f in factors if f.table is not None), key=lambda f: f.name)

    def bijections(a, b):
        wanted = [roles[v] for v in a.variables]
        return [order for order in orders(b) if [roles[b.variables[i]] for i in order] == wanted]

    def same_table(a, b):
        return any(mapping(graph, a) == mapping(graph, b, order) for order in orders(b))

    outcome = {}
    for unknown in (f for f in factors if f.table is None):
        candidates = [f for f in known if bijections(unknown, f)]
        subsets = []
        for f in candidates:
            for subset in subsets:
                if any(mapping(graph, subset[0]) == mapping(graph, f, o) for o in bijections(subset[0], f)):
                    subset.append(f)
                    break
            else:
                subsets.append([f])
        if not subsets:
            outcome[unknown.name] = ("no_candidates", 0, 0, False, None)
            continue
        own = [f for f in known if unknown.individual and f.individual == unknown.individual]
        others = {f.individual for f in known if any(same_table(f, g) for g in own)} - {
            None,
            unknown.individual,
        }
        if len(others) == 1:
            held = [f for f in known if f.individual in others]
            subsets = [s for s in subsets if any(same_table(s[0], f) for f in held)] or subsets
        best = max(subsets, key=len)
        tie = sum(len(subset) == len(best) for subset in subsets) > 1
        if len(best) / len(candidates) >= theta:
            table = mapping(graph, best[0], bijections(unknown, best[0])[0])
            outcome[unknown.name] = ("transferred", len(candidates), len(best), tie, table)
        else:
            outcome[unknown.name] = ("below_threshold", len(candidates), len(best), tie, None)
    return outcome


def partition(colours):
    groups = defaultdict(set)
    for name, colour in colours.items():
        groups[colour].add(name)
    return {frozenset(group) for group in groups.values()}


def colour_passing(graph):
    """Every node sends in every half-round. Return the partitions (variables, factors) after each."""
    factors, factor_colours, positions = factors_of(graph), {}, {}
    for f in factors:
        if f.table is None:
            roles = [role(graph, v) for v in f.variables]
            factor_colours[f.name], positions[f.name] = frozenset(Counter(roles).items()), roles
        else:
            images = {order: mapping(graph, f, order) for order in orders(f)}
            factor_colours[f.name] = frozenset(images.values())
            # Two arguments share a position when the table looks the same from either.
            positions[f.name] = [
                frozenset(image for order, image in images.items() if order[0] == axis)
                for axis in range(len(f.variables))
            ]
    variable_colours = {name: role(graph, name)[:2] for name in graph.variable_names}

    def recoloured(colours, received):
        signatures = {
            name: (colour, frozenset(Counter(received[name]).items())) for name, colour in colours.items()
        }
        numbers = {}
        return {name: numbers.setdefault(signature, len(numbers)) for name, signature in signatures.items()}

    history = [(partition(variable_colours), partition(factor_colours))]
    while len(history) < 3 or history[-1] != history[-2]:
        received = defaultdict(list)
        for f in factors:
            for v, position in zip(f.variables, positions[f.name]):
                if len(history) % 2:
                    received[f.name].append((variable_colours[v], position))
                else:
                    received[v].append((factor_colours[f.name], position))
        if len(history) % 2:
            factor_colours = recoloured(factor_colours, received)
        else:
            variable_colours = recoloured(variable_colours, received)
        history.append((partition(variable_colours), partition(factor_colours)))
    return history


def weights(graph, given=None, stored_evidence=True):
    """The weight of every assignment that agrees with the evidence, as an array with an axis a variable."""
    variables = [graph.variable(name) for name in graph.variable_names]
    states = np.indices([len(v.states) for v in variables], sparse=True)
    index = dict(zip(graph.variable_names, states))
    table = np.ones([len(v.states) for v in variables])
    for f in factors_of(graph):
        table = table * f.table[tuple(index[v] for v in f.variables)]
    for v in variables:
        for state in {v.evidence if stored_evidence else None, (given or {}).get(v.name)} - {None}:
            table = table * (index[v.name] == v.states.index(state))
    return table


def joint(graph, table, names):
    """The distribution of some variables under `weights`, keyed by tuples of states."""
    summed = np.einsum(table, range(table.ndim), [graph.variable_names.index(name) for name in names])
    return dict(zip(product(*(graph.variable(name).states for name in names)), summed.ravel() / table.sum()))


def marginal(graph, table, name):
    return {state: p for (state,), p in joint(graph, table, [name]).items()}


def function(scope, states, table):
    """A factor as a value that ignores the order of its arguments and states."""
    if table is None:
        return frozenset(scope)
    return frozenset(
        (frozenset((v, own[i]) for v, own, i in zip(scope, states, index)), table[index])
        for index in np.ndindex(table.shape)
    )


def functions(graph):
    return Counter(
        function(f.variables, [graph.variable(v).states for v in f.variables], f.table)
        for f in factors_of(graph)
    )


def grounding(graph, model):
    """The functions that a parfactor graph stands for, by the definition of grounding."""
    names = {}
    for v, name in enumerate(graph.variable_names):
        prv = model.prvs[model.prv_of[v]]
        own = list(model.individuals_of[v, : len(prv.domains)])
        for flips in product([False, True], repeat=len(prv.unordered)):
            key = list(own)
            for (i, j), flip in zip(prv.unordered, flips):
                key[i], key[j] = (own[j], own[i]) if flip else (own[i], own[j])
            assert names.setdefault((model.prv_of[v], *key), name) == name
    found = Counter()
    for parfactor in model.parfactors:
        for chosen in product(*(range(model.domains[d].size) for d in parfactor.domains)):
            if len(set(zip(parfactor.domains, chosen))) == len(chosen) and all(
                chosen[i] < chosen[j] for i, j in parfactor.unordered
            ):
                found[_instance(model, names, parfactor, chosen)] += 1
    return found


def _instance(model, names, parfactor, chosen):
    runs = []
    for atom in parfactor.atoms:
        prv = model.prvs[atom.prv]
        n = model.domains[prv.domains[atom.logvars.index(COUNTED)]].size if COUNTED in atom.logvars else 1
        keys = ((atom.prv, *(i if lv == COUNTED else chosen[lv] for lv in atom.logvars)) for i in range(n))
        runs.append(([names[key] for key in keys], prv.states))
    scope = [name for run, _ in runs for name in run]
    states = [own for run, own in runs for _ in run]
    if parfactor.table is None:
        return function(scope, states, None)
    table = np.empty([len(own) for own in states])
    for index in np.ndindex(table.shape):
        left, rows = list(index), []
        for run, own in runs:
            counts = np.bincount([left.pop(0) for _ in run], minlength=len(own))
            rows.append(histograms(len(run), len(own)).tolist().index(counts.tolist()))
        table[index] = parfactor.table[tuple(rows)]
    return function(scope, states, table)


def belief_propagation(graph, given, rounds=30):
    """A message on every ground edge."""
    factors = factors_of(graph)
    allowed = {}
    for name in graph.variable_names:
        allowed[name] = np.array(
            [given.get(name, state) == state for state in graph.variable(name).states], float
        )
    messages = {v: {f.name: 1.0 for f in factors if v in f.variables} for v in allowed}

    def belief(v, without=None):
        table = allowed[v]
        for name, message in messages[v].items():
            table = table if name == without else table * message
        return table / table.sum()

    for _, f in product(range(rounds), factors):
        incoming = [(belief(v, f.name), [axis]) for axis, v in enumerate(f.variables)]
        for axis, v in enumerate(f.variables):
            others = [part for pair in incoming[:axis] + incoming[axis + 1 :] for part in pair]
            messages[v][f.name] = np.einsum(f.table, range(f.table.ndim), *others, [axis])
    return {v: belief(v) for v in allowed}
