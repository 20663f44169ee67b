"""The cohort strategy's candidates: by kind, or else the paper's, or else the nearest by role.

Eve takes three medications and the others take two, so no known factor has the signature of her f2.eve.m3.
But it is an `f2`, and so are f2.ann.m1 and the rest: they are its candidates. If the names say nothing, the
nearest signature stands in for hers. It has the same ranges and differs only in how busy one variable is.
"""

import numpy as np

from ...base.arrays import Bools, Floats, Groups, Ints, number, number_rows
from ...lifting.neighbourhoods import Neighbourhoods, signatures
from ...model.graph import NONE, FactorGraph
from ..candidates import Candidates, Matching
from ..hubs import edges_of_all, in_every_factor, shapes
from ..near_miss import cheapest_pairing

BY_KIND, BY_VARIABLES, BY_POSITION = range(3)
"""The matchings. The second is for a kind that no known factor has, over variables of familiar kinds."""

# What a pair of arguments costs in the search for the nearest. Each outweighs any number of the next.
_OTHER_RANGE, _LEAF_AGAINST_INNER, _OTHER_SHARED_VARIABLE, _OTHER_DEGREE, _OTHER_EVIDENCE = (
    1e9,
    1e6,
    1e3,
    1,
    1e-3,
)


def candidates_by_kind(graph: FactorGraph, neighbourhoods: Neighbourhoods) -> Candidates:
    """Return each unknown factor's candidates, from the first matching that has any."""
    ranges, kind_of = neighbourhoods.ranges, graph.kinds.factors.kind_of
    unknown, has_kind = graph.table_of == NONE, kind_of != NONE
    role_of_edge = _roles_within_kinds(graph, neighbourhoods)
    variables_position = np.where(has_kind, signatures(graph, role_of_edge), NONE)
    kind_position = np.where(has_kind, number_rows(kind_of, variables_position)[0], NONE)

    def shares(position_of: Ints, others: Bools) -> Bools:
        return np.isin(position_of, position_of[others])

    by_kind = has_kind & shares(kind_position, ~unknown)
    by_variables = has_kind & ~by_kind & shares(variables_position, ~unknown)
    # A new kind does not borrow from another: a rash is no cough, however alike they are connected.
    signature_of = neighbourhoods.signature_of
    among_nameless = shares(signature_of, ~unknown & ~has_kind) & ~shares(signature_of, ~unknown & has_kind)
    no_known_kinds = not (has_kind & ~unknown).any()
    by_position = ~has_kind | (~by_kind & ~by_variables & (among_nameless | no_known_kinds))

    position_of, role_of_position = _with_nearest(graph, neighbourhoods, unknown & by_position)
    in_position = by_position | shares(position_of, unknown & by_position)
    matchings = [
        Matching(graph, ranges, kind_position, role_of_edge, has_kind),
        Matching(graph, ranges, variables_position, role_of_edge, shares(variables_position, by_variables)),
        Matching(graph, ranges, position_of, role_of_position, in_position),
    ]
    matching_of = np.select([by_position, by_variables], [BY_POSITION, BY_VARIABLES], BY_KIND)
    return Candidates(graph, neighbourhoods, matchings, matching_of)


def matched_by(candidates: Candidates, f: int) -> str:
    """How f found candidates: by "kind", "variables", "position" or "role"; "" if it has none."""
    if not candidates.subsets(f):
        return ""
    if len(candidates.matchings) == 1:
        return "position"
    if candidates.matching_of[f] != BY_POSITION:
        return "kind" if candidates.matching_of[f] == BY_KIND else "variables"
    own = candidates.matching(f).position_of[f] == candidates.neighbourhoods.signature_of[f]
    return "position" if own else "role"


def lacks_kin(candidates: Candidates, f: int) -> bool:
    """Whether unknown factor f was looked up by a kind that no known factor has."""
    return (
        len(candidates.matchings) > 1 and candidates.matching_of[f] == BY_KIND and not candidates.subsets(f)
    )


def _roles_within_kinds(graph: FactorGraph, neighbourhoods: Neighbourhoods) -> Ints:
    """Give each edge a role that is the same for everyone, whatever their evidence and degrees.

    In pair.ann.bob over Smokes.bob, Smokes.ann and Epid, the roles are "the Smokes of the second subject",
    "the Smokes of the first subject" and "Epid itself".
    """
    variables, factors = graph.kinds.variables, graph.kinds.factors
    variable, factor = graph.arguments, graph.edge_factor  # by edge
    factor_subjects = [column[factor] for column in factors.subjects.T]  # by place, then by edge
    places = []  # for each of the variable's subjects, by edge: a bit for each of the factor's that it is
    for subject in (column[variable] for column in variables.subjects.T):
        same = sum((own == subject).astype(np.int64) << p for p, own in enumerate(factor_subjects))
        places.append((subject != NONE) * same)
    # A variable about nobody is a role by itself if all factors of the kind have it. Two wards are one role.
    about_nobody = (variables.subjects[:, :1] == NONE).all(axis=1)[variable]
    itself = np.where(edges_of_all(graph, factors.kind_of, about_nobody), variable, NONE)
    by_variable, _ = number_rows(neighbourhoods.ranges.of, variables.kind_of)
    return number_rows(by_variable[variable], itself, *places)[0]


def _with_nearest(graph: FactorGraph, neighbourhoods: Neighbourhoods, searching: Bools) -> tuple[Ints, Ints]:
    """Return each factor's signature and each edge's role, or the nearest's if no known factor has it."""
    position_of, role_of_edge = neighbourhoods.signature_of, neighbourhoods.role_of[graph.arguments]
    known = np.flatnonzero(graph.table_of != NONE)
    lacking = np.flatnonzero(searching & ~np.isin(position_of, position_of[known]))
    if not len(lacking):
        return position_of, role_of_edge
    position_of, shared = position_of.copy(), in_every_factor(graph, shapes(graph))
    signature_number, firsts = number(position_of[known])
    # One known factor stands for each signature. Of two that are equally near, the commoner wins.
    examples = known[firsts][np.argsort(-np.bincount(signature_number), kind="stable")]
    examples_by_arity = {edges.shape[1]: (factors, edges) for factors, edges in graph.by_arity(examples)}
    for places in Groups(number(position_of[lacking])[0]):
        alike = lacking[places]
        if (arity := int(graph.arity[alike[0]])) not in examples_by_arity:
            continue
        others, other_edges = examples_by_arity[arity]
        edges = graph.offsets[alike, None] + np.arange(arity)  # by factor and argument
        edges = np.take_along_axis(edges, np.argsort(role_of_edge[edges], axis=1, kind="stable"), axis=1)
        own, theirs = graph.arguments[edges[0]][None, :, None], graph.arguments[other_edges][:, None, :]
        costs = _costs(graph, neighbourhoods, shared, own, theirs)
        best, axes = cheapest_pairing(costs)
        if costs[best, np.arange(arity), axes].max() < _OTHER_RANGE:
            position_of[alike], role_of_edge[edges] = (
                position_of[others[best]],
                role_of_edge[other_edges[best, axes]],
            )
    return position_of, role_of_edge


def _costs(
    graph: FactorGraph, neighbourhoods: Neighbourhoods, shared: Bools, own: Ints, other: Ints
) -> Floats:
    ranges, degree = neighbourhoods.ranges, graph.degree
    return (
        _OTHER_RANGE * (ranges.of[own] != ranges.of[other])
        + _LEAF_AGAINST_INNER * ((degree[own] == 1) != (degree[other] == 1))
        + _OTHER_SHARED_VARIABLE * ((shared[own] | shared[other]) & (own != other))
        + _OTHER_DEGREE * np.abs(degree[own] - degree[other]) / (degree[own] + degree[other])
        + _OTHER_EVIDENCE * (ranges.evidence[own] != ranges.evidence[other])
    )
