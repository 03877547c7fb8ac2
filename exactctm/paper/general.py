"""Sections 2, 3.1 and 5: statements about every model."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import product

from exactctm.analyses.limit import limit
from exactctm.model.corridor import Model, Vector
from exactctm.model.numbers import decimal_text, written
from exactctm.paper import workings
from exactctm.paper.findings import HOLDS, Finding, Interpretations, InWords, disproof, in_a_row, proved
from exactctm.paper.published import PublishedClaims
from exactctm.paper.workings import evidence, is_invariant, model, printed_box, quantities, verdict
from exactctm.theory.own_box import Box
from exactctm.theory.quantities import Quantities

CLAIMS = PublishedClaims()
_THEORY = "docs/theory.md"


def _samples() -> list[Model]:
    """The paper's roads at several inflows, none of which ties or overflows."""
    inflows = list(product((1000, 2900, 3600, 4320), (0, 600, 2400)))
    return [
        model(name).with_inflow(r) for name in ("example1", "baseline", "case1", "case2") for r in inflows
    ]


def _states(q: Quantities[Fraction], first: Fraction) -> Iterator[Vector]:
    """Points of the box, from `first` upwards in cell 1."""
    low, high = q.lower[1], q.upper[1] or q.lower[1]
    return product((first, first + 10, first + 500), (low + (high - low) * j / 6 for j in range(7)))


def _closed_cell() -> tuple[Model, Vector, Fraction]:
    """Section 4.2's model with ΔF = 6000, a jammed state, and cell 2's gain there while it is closed."""
    road = model("baseline", drop=6000, inflow_2=600)
    state = (printed_box(road).lower[0], road.jam_density[1])
    return road, state, road.vector_field("both", state)[1]


def _overflow(gain: Fraction) -> str:
    return f"without bound: at ΔF = 6000, cell 2 leaves the box at {written(gain)} veh/h"


def small_exponent() -> str:
    """The θ that Example 2's printed witness proves, against the θ that is claimed."""
    _, b = workings.PRINTED_WITNESS
    theta = b * min(quantities(model("example2")).Gamma)
    return f"Example 2's witness gives θ = {decimal_text(theta, 2, 'down')}, not 1"


def unbounded_moment() -> tuple[bool, str]:
    """Whether E exp(|N|) diverges in Example 2, and why."""
    road = model("example2")
    gain, clearance = road.inflow[0] - road.capacity[1][0], sum(road.rates[1], Fraction(0))
    return gain > clearance, (
        f"In Example 2 an incident adds at least {written(gain)} vehicles an hour to cell 1, and outlasts t "
        f"hours with probability exp(-λ t), where λ = {written(clearance)}. From a start in that mode, E "
        f"exp(|N(t)|) ≥ exp({written(gain - clearance)} t), whose average has no bound."
    )


@cache
def _theorem_1_checks() -> list[bool]:
    """No inflow that a certificate proves stable may break the condition."""
    roads = [model(name) for name in ("example1", "example2", "case1")]
    limits = [workings.finished(limit(road, tolerance="0.1%", time_limit=math.inf)) for road in roads]
    edges = [found.model.with_values(inflow_1=found.stable_below or 0) for found in limits]
    return [quantities(road).necessary_margin >= 0 for road in edges]


def _theorem_2_checks() -> list[bool]:
    """The independent checker must accept a proof of stability wherever the inequalities are feasible."""
    feasible = (road for road in _samples() if workings.theorem_2_holds(quantities(road)))
    return [verdict(road).verdict == "stable" for road in feasible]


@CLAIMS.add("2.2", "state space", "No density after the first cell exceeds the jam density", printed=HOLDS)
def jam_density_bound() -> Finding:
    _, state, gain = _closed_cell()
    return disproof(
        gain > 0,
        f"With ΔF = 6000 and r_2 = 600 in section 4.2, a closed cell 2 at density {written(state[1])} still "
        f"gains {written(gain)} vehicles an hour.",
        "It needs a ramp whose inflow exceeds what its cell discharges at worst. The excess is that ramp's "
        "queue.",
        _overflow(gain),
    )


@CLAIMS.add("3.1", "Proposition 1", "The box is invariant for every inflow", printed=HOLDS)
def proposition1_invariant() -> Finding:
    road, state, gain = _closed_cell()
    return disproof(
        gain > 0 and printed_box(road).upper[1] == state[1],
        f"With ΔF = 6000 and r_2 = 600 in section 4.2, the box ends at n_2 = {written(state[1])}. While "
        f"cell 2 is closed, n_2 rises there by {written(gain)} an hour.",
        "A third case, an unbounded density where the ramp can overflow, repairs the proposition.",
        _overflow(gain),
    )


@CLAIMS.add(
    "3.1", "Proposition 1", "The box is invariant, restricted to ramps that cannot overflow", printed=HOLDS
)
def proposition1_no_overflow() -> Finding:
    checks = [is_invariant(road, printed_box(road)) for road in _samples()]
    return proved(checks, _THEORY, "proposition_1_lower, proposition_1_upper")


@CLAIMS.add("3.1", "Proposition 1", "The box attracts every trajectory", printed=HOLDS)
def proposition1_attracting() -> Finding:
    road = Model(free_flow_speed=60, wave_speed=20, jam_density=400, capacity=[5000, 5000], inflow=[5000, 0])
    state, top = (200, 150), printed_box(road).upper[1]
    return disproof(
        not any(road.vector_field(0, state)) and top is not None and state[1] > top,
        f"With one mode, F = (5000, 5000), β_1 = 1 and r = (5000, 0), the state {state} is at rest, while "
        f"the box ends at n_2 = {top}.",
        "It takes an exact tie between flow and capacity. Neither theorem needs attraction.",
        "only where a flow equals a capacity exactly",
    )


@CLAIMS.add(
    "3.1", "Proposition 1", "The box attracts, restricted to models without overflow or ties", printed=HOLDS
)
def proposition1_no_ties() -> Finding:
    checks = []
    for road in _samples():
        box = printed_box(road)
        above = (road.jam_density[0], (box.upper[1] or 0) + Fraction(1, 10))
        below = (box.lower[0], box.lower[1] - Fraction(1, 10))
        checks += [
            road.vector_field(i, above)[1] < 0 < road.vector_field(i, below)[1] for i in range(road.modes)
        ]
    return proved(checks, "docs/theory.md", "proposition_1_lower, proposition_1_upper, proposition_1_ties")


@CLAIMS.add(
    "3.1", "before Theorem 1", "In the box, no cell discharges more than its adjusted capacity", printed=HOLDS
)
def adjusted_capacity_bound() -> Finding:
    checks = []
    for road in _samples():
        q = quantities(road)
        for i, adjusted in enumerate(q.adjusted_capacity):
            flows = (zip(road.flows(i, n), road.mainline_ratio, adjusted) for n in _states(q, q.lower[0]))
            checks.append(all(flow <= ratio * most for cells in flows for flow, ratio, most in cells))
    return proved(checks, _THEORY, "theorem_1")


@CLAIMS.add(
    "3.1", "Theorem 1", "Stability needs nominal flows within the mean adjusted capacities", printed=HOLDS
)
def theorem1() -> Finding:
    return proved(_theorem_1_checks(), _THEORY, "conservation, theorem_1")


@CLAIMS.add(
    "3.1", "after Theorem 1", "Spare mean capacity in every cell does not ensure stability", printed=HOLDS
)
def spillback_instability() -> Finding:
    found = verdict(model("example1"))
    spare = quantities(found.model).spare_capacity
    return InWords(
        HOLDS if found.verdict == "unstable" and min(spare) > 0 else None,
        note=f"Example 1 is {found.verdict}, with spare capacities ({in_a_row(spare)}).",
        certificates=evidence(example1=found),
    )


@CLAIMS.add("3.1", "definition of γ", "Range of the sum of inflows in γ_k", printed="1 to K")
def gamma_sum() -> Finding:
    q = quantities(model("example2"))
    mean, used = q.mean_capacity[0], 5  # the γ_1 that Example 2 prints
    first = {"1 to K": mean / (mean - q.nominal_flow[-1]), "1 to k": q.gamma[0]}
    return Interpretations(
        {reading: value == used for reading, value in first.items()},
        note=f"Example 2 uses γ_1 = {used}. The last cell's nominal flow would give "
        f"{written(first['1 to K'])}.",
    )


@CLAIMS.add("3.1", "definition of Γ", "Cells further upstream have higher weights", printed=HOLDS)
def upstream_weights() -> Finding:
    q = quantities(model("example1").with_inflow([0, 5000]))
    return disproof(
        min(q.spare_capacity) > 0 and q.Gamma[0] < q.Gamma[1],
        f"The examples' road with r = (0, 5000) has Γ = ({in_a_row(q.Gamma)}).",
        "The remark is informal, and true without off-ramps. A moment bound needs the least Γ_k, not Γ_K.",
        f"Γ = ({in_a_row(q.Gamma)}) at r = (0, 5000)",
    )


@CLAIMS.add(
    "3.1", "proof of Theorem 2", "The weighted discharge is least at a corner of the box", printed=HOLDS
)
def theorem2_corners() -> Finding:
    checks = []
    for road in _samples():
        q = quantities(road)
        for i in range(road.modes if min(q.spare_capacity) > 0 else 0):
            flows = (road.flows(i, n) for n in _states(q, q.road.critical_density(0)))
            checks.append(min(sum(map(Fraction.__mul__, q.gamma, f)) for f in flows) == q.discharge[i])
    return proved(checks, _THEORY, "theorem_2_corners")


@CLAIMS.add("3.1", "Theorem 2", "Feasible inequalities bound the average of E exp(|N|)", printed=HOLDS)
def theorem2_as_printed() -> Finding:
    diverges, why = unbounded_moment()
    found = verdict(model("example2"))
    return disproof(
        diverges and found.method == "theorem-2",
        f"{why} Yet its inequalities are feasible.",
        "The drift condition bounds E exp(θ|N|) for θ = b min Γ, far below 1. That still bounds every "
        "moment.",
        small_exponent(),
        **evidence(example2=found),
    )


@CLAIMS.add(
    "3.1",
    "Theorem 2",
    "Theorem 2, weakened to E exp(θ|N|) for some θ > 0 and to ramps that cannot overflow",
    printed=HOLDS,
)
def theorem2_small_exponent() -> Finding:
    return proved(_theorem_2_checks(), _THEORY, "theorem_2_weights, theorem_2_corners, theorem_2_drift")


def _nested_boxes() -> Iterator[tuple[Quantities[Fraction], Quantities[Fraction]]]:
    for road in _samples():
        q = quantities(road)
        larger = Box([x / 2 for x in q.lower], [None, road.jam_density[1] - 20])
        if is_invariant(road, larger):
            yield q, quantities(road, larger)


@CLAIMS.add("3.1", "Proposition 2 (i)", "A smaller box never weakens the necessary condition", printed=HOLDS)
def proposition2_necessary() -> Finding:
    checks = [small.necessary_margin <= large.necessary_margin for small, large in _nested_boxes()]
    return proved(checks, "the paper's appendix", "proposition_2")


@CLAIMS.add(
    "3.1", "Proposition 2 (ii)", "A smaller box never weakens the sufficient condition", printed=HOLDS
)
def proposition2_sufficient() -> Finding:
    pairs = [(small, large) for small, large in _nested_boxes() if min(small.spare_capacity) > 0]
    checks = [small.sufficient_margin >= large.sufficient_margin for small, large in pairs]
    return proved(checks, "the paper's appendix", "proposition_2, theorem_2_corners")


@CLAIMS.add("5", "first paragraph", "Role of the condition on adjusted capacity", printed="sufficient")
def summary_of_theorem1() -> Finding:
    found = verdict(model("example1", inflow_1=4100), "auto")
    assert found.necessary_margin is not None
    gap = found.verdict == "unstable" and found.necessary_margin > 0
    return Interpretations(
        {"sufficient": not gap, "necessary": all(_theorem_1_checks())},
        note=f"Theorem 1 and the abstract say necessary. Example 1 with r_1 = 4100 has a margin of "
        f"{written(found.necessary_margin)} and is {found.verdict}.",
        certificates=evidence(example1_at_4100=found),
    )


@CLAIMS.add("5", "first paragraph", "Role of the bilinear inequalities", printed="necessary")
def summary_of_theorem2() -> Finding:
    found = verdict(model("example1", inflow_1=3800), "auto")
    feasible = workings.theorem_2_holds(quantities(found.model))
    return Interpretations(
        {"necessary": feasible or found.verdict != "stable", "sufficient": all(_theorem_2_checks())},
        note=f"Theorem 2 and the abstract say sufficient. Example 1 with r_1 = 3800 is {found.verdict}, and "
        f"its inequalities are {'feasible' if feasible else 'infeasible'}.",
        certificates=evidence(example1_at_3800=found),
    )
