"""Section 3.2: every number of the two worked examples."""

from fractions import Fraction

from exactctm.model.access import road_of
from exactctm.model.numbers import written
from exactctm.paper import brackets, workings
from exactctm.paper.findings import (
    Figures,
    Finding,
    Interpretations,
    InWords,
    bounds_of,
    bracket_text,
    in_a_row,
    proof_in,
)
from exactctm.paper.general import small_exponent, unbounded_moment
from exactctm.paper.published import PublishedClaims
from exactctm.paper.workings import LARGER_BOXES, evidence, model, quantities, verdict
from exactctm.theory.quantities import Quantities

CLAIMS = PublishedClaims()
_FIRST, _SECOND = ("3.2", "Example 1"), ("3.2", "Example 2")
_ADJUSTED = "Adjusted capacities of cell 1, then cell 2, by mode"


def _own(name: str) -> Quantities[Fraction]:
    return quantities(model(name))


def _larger(name: str) -> Quantities[Fraction]:
    return quantities(model(name), LARGER_BOXES[name])


def _by_cell(q: Quantities[Fraction]) -> list[Fraction]:
    return [capacity for cell in zip(*q.adjusted_capacity) for capacity in cell]


def _box(name: str) -> Finding:
    q = _own(name)
    return Figures([*q.lower, *filter(None, q.upper)], "[{}, ∞) × [{}, {}]")


def _smallest(name: str) -> Finding:
    """A cell's gain is zero at a point of each face, and would point outwards if that face moved in."""
    road, q = model(name), _own(name)
    v, queue, top = road.free_flow_speed[0], road.jam_density[0], q.upper[1] or Fraction(0)
    gains = (
        road.vector_field("normal", q.lower)[0],
        road.vector_field("incident", (queue, q.lower[1]))[1],
        road.vector_field("normal", (queue, top))[1],
    )
    # In free flow, a cell's outflow moves with its density, so the gain changes sign at the face.
    free = (
        all(v * n < most for n, most in zip(q.lower, q.adjusted_capacity[0]))
        and v * top <= road.capacity[0][1]
    )
    return InWords(
        "smallest" if free and not any(gains) else None,
        note="Each face holds a point at which its cell rests in free flow, so no face can move inwards.",
    )


def _invariant(name: str) -> Finding:
    return InWords("invariant" if workings.is_invariant(model(name), LARGER_BOXES[name]) else "not invariant")


def _discharges() -> tuple[str, list[Fraction]]:
    """A state of Example 1's box, and what cell 1 discharges there in each mode."""
    road, q = model("example1"), _own("example1")
    state = (q.road.critical_density(0), q.lower[1])
    return f"({in_a_row(state)})", [
        road.flows(i, state)[0] / road.mainline_ratio[0] for i in range(road.modes)
    ]


@CLAIMS.add("3.2", "table of parameters", "Critical density", printed="100")
def critical_density() -> Finding:
    return Figures([road_of(model("example1")).critical_density(0)])


@CLAIMS.add("3.2", "capacity model", "Share of time in each mode", printed="0.5, 0.5")
def stationary() -> Finding:
    return Figures(_own("example1").stationary)


@CLAIMS.add(*_FIRST, "Mean capacities", printed="4500, 6000")
def example1_mean_capacity() -> Finding:
    return Figures(_own("example1").mean_capacity)


@CLAIMS.add(*_FIRST, "Nominal flows", printed="4320, 5640")
def example1_nominal_flow() -> Finding:
    return Figures(_own("example1").nominal_flow)


@CLAIMS.add(*_FIRST, "Invariant box", printed="[72, ∞) × [77.5, 100]")
def example1_box() -> Finding:
    return _box("example1")


@CLAIMS.add(*_FIRST, "Rank of that box among the invariant ones", printed="smallest")
def example1_smallest_box() -> Finding:
    return _smallest("example1")


@CLAIMS.add(*_FIRST, "Adjusted capacity of cell 1 in mode 1", printed="4960")
def example1_adjusted_capacity() -> Finding:
    road, q = model("example1"), _own("example1")
    state, discharges = _discharges()
    rest = q.nominal_flow[1] / road.free_flow_speed[1]
    reached = f"At the state {state} of the box, cell 1 discharges {written(discharges[0])} in mode 1."
    return Figures(
        [q.adjusted_capacity[0][0]],
        counterexample=reached if discharges[0] == q.adjusted_capacity[0][0] else "",
        note=f"Mode 1's resting density n_2 = {written(rest)}, in place of the box's {written(q.lower[1])}, "
        f"gives {written(q.road.room(1, rest) / road.mainline_ratio[0])}.",
    )


@CLAIMS.add(*_FIRST, "The other three adjusted capacities", printed="3000, 6000, 6000")
def example1_other_capacities() -> Finding:
    return Figures(_by_cell(_own("example1"))[1:])


@CLAIMS.add(*_FIRST, "Indices of the adjusted capacity of 3000", printed="cell 2, mode 1")
def example1_indices() -> Finding:
    rows = enumerate(_own("example1").adjusted_capacity, 1)
    return Interpretations(
        {f"cell {k}, mode {i}": x == 3000 for i, row in rows for k, x in enumerate(row, 1)}
    )


@CLAIMS.add(*_FIRST, "Mean adjusted capacity of cell 1", printed="3980")
def example1_mean_adjusted() -> Finding:
    q = _own("example1")
    state, discharges = _discharges()
    mean = q.mean(discharges)
    reached = (
        f"At the state {state}, cell 1 discharges ({in_a_row(discharges)}) by mode, with a mean of "
        f"{written(mean)}."
    )
    return Figures(
        [q.mean_adjusted_capacity[0]],
        counterexample=reached if mean == q.mean_adjusted_capacity[0] else "",
        note=f"The conclusion compares it with r_1 = {written(q.nominal_flow[0])}.",
    )


@CLAIMS.add(*_FIRST, "Verdict of Theorem 1 at r = (4320, 2400)", printed="unstable")
def example1_verdict() -> Finding:
    found = verdict(model("example1"))
    edge = brackets.first_limit(found.model, brackets.EXAMPLE_1_LIMIT)
    bracket = bracket_text(*bounds_of(edge))
    return InWords(
        found.verdict if found.certificate else None,
        note=f"With this ramp inflow, the largest stable r_1 lies in {bracket}.",
        certificates=evidence(example1=found) | {"example1_limit": edge},
    )


@CLAIMS.add(*_FIRST, "The larger box [36, ∞) × [38.75, 200]", printed="invariant")
def example1_larger_box() -> Finding:
    return _invariant("example1")


@CLAIMS.add(*_FIRST, f"{_ADJUSTED}, in the larger box", printed="6000, 3000, 6000, 6000")
def example1_larger_capacities() -> Finding:
    return Figures(_by_cell(_larger("example1")))


@CLAIMS.add(*_FIRST, "In the larger box, r_1 against its bound", printed="4320 > 4500")
def example1_larger_comparison() -> Finding:
    q = _larger("example1")
    flow, bound = q.nominal_flow[0], q.mean_adjusted_capacity[0]
    return Interpretations({f"{flow} > {bound}": flow > bound, f"{flow} < {bound}": flow < bound})


@CLAIMS.add(*_FIRST, "The necessary condition, in the larger box", printed="met")
def example1_larger_condition() -> Finding:
    return InWords("met" if _larger("example1").necessary_margin >= 0 else "broken")


@CLAIMS.add(*_SECOND, "Invariant box", printed="[60, ∞) × [47.5, 85]")
def example2_box() -> Finding:
    return _box("example2")


@CLAIMS.add(*_SECOND, "Rank of that box among the invariant ones", printed="smallest")
def example2_smallest_box() -> Finding:
    return _smallest("example2")


@CLAIMS.add(*_SECOND, _ADJUSTED, printed="6000, 3000, 6000, 6000")
def example2_adjusted_capacity() -> Finding:
    return Figures(_by_cell(_own("example2")))


@CLAIMS.add(*_SECOND, "Nominal flow through cell 2", printed="3300")
def example2_nominal_flow() -> Finding:
    return Figures(_own("example2").nominal_flow[1:])


@CLAIMS.add(*_SECOND, "The necessary condition", printed="met")
def example2_condition() -> Finding:
    return InWords("met" if _own("example2").necessary_margin >= 0 else "broken")


@CLAIMS.add(*_SECOND, "Weights γ of the flows", printed="5, 2.22")
def example2_flow_weights() -> Finding:
    return Figures(_own("example2").gamma)


@CLAIMS.add(*_SECOND, "Weights Γ of the densities", printed="5.42, 2.22")
def example2_density_weights() -> Finding:
    return Figures(_own("example2").Gamma)


@CLAIMS.add(*_SECOND, "Weighted inflow 𝓡", printed="2.08e4")
def example2_weighted_inflow() -> Finding:
    return Figures([_own("example2").weighted_inflow])


@CLAIMS.add(*_SECOND, "Weighted discharge 𝓕, by mode", printed="2.88e4, 1.76e4")
def example2_discharge() -> Finding:
    return Figures(_own("example2").discharge)


@CLAIMS.add(*_SECOND, "The witness a = (10, 17), b = 0.0001", printed="a solution")
def example2_witness() -> Finding:
    found = verdict(model("example2"))
    sides = workings.left_sides(found.model, _own("example2").drift)
    note = f"With exact coefficients the left sides are ({in_a_row(sides)}), against the bound -1."
    if found.b_star and found.b_star[0] == found.b_star[1]:
        note += f" Solutions exist exactly for 0 < b < {found.b_star[0]}."
    return InWords("a solution" if max(sides) <= -1 else "no solution", note=note)


@CLAIMS.add(*_SECOND, "Long-run average of E exp(|N|) at r = (3600, 600)", printed="bounded")
def example2_as_printed() -> Finding:
    diverges, why = unbounded_moment()
    return InWords("unbounded", counterexample=why, extent=small_exponent()) if diverges else InWords(None)


@CLAIMS.add(*_SECOND, "Verdict of Theorem 2, with E exp(θ|N|) for some θ > 0", printed="stable")
def example2_verdict() -> Finding:
    found = verdict(model("example2"))
    return InWords(found.verdict if found.certificate else None, certificates=evidence(example2=found))


@CLAIMS.add(*_SECOND, "The larger box [35, ∞) × [23.75, 170]", printed="invariant")
def example2_larger_box() -> Finding:
    return _invariant("example2")


@CLAIMS.add(*_SECOND, "𝓕 by mode, in the larger box", printed="2.57e4, 1.44e4")
def example2_larger_discharge() -> Finding:
    return Figures(_larger("example2").discharge)


@CLAIMS.add(*_SECOND, "𝓡 - 𝓕 by mode, in the larger box", printed="-0.49e4, 0.64e4")
def example2_larger_drift() -> Finding:
    note = "Each is the difference of two rounded figures, so its last digit may be off by one."
    return Figures(_larger("example2").drift, roundings=2, note=note)


@CLAIMS.add(*_SECOND, "The inequalities, in the larger box", printed="infeasible")
def example2_larger_condition() -> Finding:
    margin = _larger("example2").sufficient_margin
    return InWords(
        "feasible" if margin > 0 else "infeasible",
        note=f"They are feasible exactly when the mean of 𝓡 - 𝓕 is negative, and it is {written(-margin)}.",
        basis=proof_in("docs/theory.md", "theorem_2_feasibility"),
    )
