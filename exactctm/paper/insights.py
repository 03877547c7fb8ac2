"""Section 4: stability maps and throughput, under both readings of β_1.

A printed pair such as 7170 and 8910 claims two things: that J_max lies between them, and that they are what
the two theorems give. Each is a claim of its own.
"""

import math
from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from itertools import product

from exactctm.analyses.limit import limit
from exactctm.certificates import Certificate
from exactctm.model.access import road_of
from exactctm.model.corridor import Model
from exactctm.model.numbers import written
from exactctm.paper import brackets, workings
from exactctm.paper.findings import (
    HOLDS,
    WHOLE_VEHICLES,
    Enclosure,
    Estimates,
    Figures,
    Finding,
    Interpretations,
    InWords,
    Order,
    bounds_of,
    bracket_text,
    disproof,
    in_a_row,
)
from exactctm.paper.published import RATIOS, PublishedClaims
from exactctm.paper.workings import RAMP_CAPACITY, evidence, finished, model, quantities
from exactctm.theory.quantities import Quantities
from exactctm.theory.subject import with_inflows

CLAIMS = PublishedClaims()
_SPACING = 150  # veh/h, between the points of a grid
_BY_THEOREMS = "Bounds on J_max that Theorems 2 and 1 give"


def _label(name: str, beta: Fraction) -> str:
    return f"{name}_{next(suffix for suffix, ratio in RATIOS.items() if ratio == beta)}"


def _files(beta: Fraction, certificates: Mapping[str, Certificate]) -> dict[str, Certificate]:
    return {_label(name, beta): certificate for name, certificate in certificates.items()}


def _bounds(name: str, beta: Fraction) -> Finding:
    certificates, note = {name: brackets.j_max(name, beta)}, ""
    if beta != 1:
        certificates[f"{name}_miles"] = miles = brackets.vehicle_miles(name)
        formula = f"{written(1 + beta)} r_1 + r_2"
        note = f"Counted as vehicle-miles, {formula}, the maximum lies in {bracket_text(*bounds_of(miles))}."
    low, high = bounds_of(certificates[name])
    return Enclosure(low, high, WHOLE_VEHICLES, note=note, certificates=_files(beta, certificates))


def _by_theorems(name: str, beta: Fraction) -> tuple[list[Fraction], dict[str, Certificate]]:
    """The lower and the upper bound on J_max that the paper's theorems give, and the proof of both."""
    certificate = brackets.j_max_by_theorems(name, beta)
    return [Fraction(x) for x in bounds_of(certificate)], _files(beta, {f"{name}_theorems": certificate})


def _figures(name: str, beta: Fraction) -> Finding:
    bounds, certificates = _by_theorems(name, beta)
    first, second = quantities(model(name, beta=beta)).mean_capacity
    corner = (first, second - beta * first)
    note = ""
    if quantities(model(name, beta=beta).with_inflow(corner)).necessary_margin >= 0:
        reached = written(2 * first + corner[1])
        note = f"r = ({in_a_row(corner)}) meets Theorem 1's condition, with J = {reached}."
    return Estimates(bounds, note=note, certificates=certificates)


def _losses(name: str, beta: Fraction, note: str = "") -> Finding:
    """The fall of the upper bound, then of the lower, in per cent."""
    before, of_baseline = _by_theorems("baseline", beta)
    after, of_doubled = _by_theorems(name, beta)
    lower, upper = (100 * (1 - new / old) for new, old in zip(after, before))
    return Estimates([upper, lower], "%", note=note, certificates=of_baseline | of_doubled)


def _order(beta: Fraction, titles: Mapping[str, str]) -> Finding:
    """The order of the true maxima of some roads. `titles` holds their names in print."""
    certificates = {name: brackets.j_max(name, beta) for name in titles}
    by_title = {titles[name]: certificate for name, certificate in certificates.items()}
    spans = (f"{title} {bracket_text(*bounds_of(by_title[title]))}" for title in Order(by_title).rising)
    note = f"The order is proved for J_max itself: {'; '.join(spans)}."
    return Order(by_title, note=note, certificates=_files(beta, certificates))


def _ambiguous_points(road: Model) -> int:
    centres = (range(_SPACING // 2, end, _SPACING) for end in (4500, RAMP_CAPACITY))
    at = (
        Quantities(with_inflows(road_of(road), dict(enumerate(map(Fraction, r))))) for r in product(*centres)
    )
    return sum(q.necessary_margin >= 0 and not workings.theorem_2_holds(q) for q in at)


def _marginals(road: Model) -> list[Counter[Fraction]]:
    """For each cell, the share of time at each capacity."""
    shares: list[Counter[Fraction]] = [Counter() for _ in range(road.cells)]
    for share, row in zip(quantities(road).stationary, road.capacity):
        for cell, capacity in zip(shares, row):
            cell.update({capacity: share})
    return shares


@CLAIMS.add("4.1", "baseline model", "The two cells' capacities", printed="independent")
def baseline_independence() -> Finding:
    road = model("baseline")
    # Each switch changes one cell, at a rate that the other cell's capacity does not affect.
    rates: dict[tuple[tuple[int, Fraction], ...], set[Fraction]] = {}
    for (i, old), (j, new) in product(enumerate(road.capacity), repeat=2):
        change = tuple((k, old[k]) for k in range(road.cells) if old[k] != new[k])
        rates.setdefault(change, set()).add(road.rates[i][j])
    alone = all(len(found) == 1 if len(change) == 1 else not any(found) for change, found in rates.items())
    return InWords("independent" if alone else None)


@CLAIMS.add_for_each_ratio(
    "4.1", "definition of J", "2 r_1 + r_2 is the vehicle-miles per hour", printed=HOLDS
)
def vehicle_miles(beta: Fraction) -> Finding:
    road = model("baseline", beta=beta)
    flows = (quantities(road.with_inflow(unit)).nominal_flow for unit in ((1, 0), (0, 1)))
    trips = [sum(map(Fraction.__mul__, road.length, flow), Fraction(0)) for flow in flows]
    if trips == [2, 1]:
        return InWords(HOLDS)
    return disproof(
        trips[0] != 2,
        f"A vehicle that enters cell 1 travels {written(trips[0])} miles on average.",
        "This is why β_1 = 1 is the likelier reading. J is 2 r_1 + r_2 in every claim here.",
        f"printed 2 miles, true {written(trips[0])}",
    )


@CLAIMS.add_for_each_ratio("4.1", "baseline", "Range that holds J_max", printed="7170 to 8910")
def baseline_jmax(beta: Fraction) -> Finding:
    return _bounds("baseline", beta)


@CLAIMS.add_for_each_ratio("4.1", "baseline", _BY_THEOREMS, printed="7170, 8910")
def baseline_theorems(beta: Fraction) -> Finding:
    return _figures("baseline", beta)


@CLAIMS.add_for_each_ratio(
    "4.1",
    "stability maps",
    "Size of the ambiguous region, on a grid",
    printed="variant 2 < variant 1 < baseline",
)
def ambiguous_order(beta: Fraction) -> Finding:
    names = ("baseline", "variant 1", "variant 2")
    counts = {name: _ambiguous_points(model(name.replace(" ", ""), beta=beta)) for name in names}
    order = sorted(names, key=counts.__getitem__)
    return InWords(
        " < ".join(order) if len(set(counts.values())) == len(names) else None,
        note=f"As in a plotted map, the theorems are decided on a grid, here exactly and {_SPACING} veh/h "
        f"apart. Ambiguous points: {'; '.join(f'{name}, {counts[name]}' for name in order)}.",
    )


@CLAIMS.add_for_each_ratio(
    "4.1",
    "variant 2",
    "The r_1 at which the theorems meet, if cell 2's jam density doubles too",
    printed="4500",
)
def variant2_wide(beta: Fraction) -> Finding:
    road = model("variant2", beta=beta, inflow_2=RAMP_CAPACITY)
    mean = quantities(road).mean_capacity[0]
    q = quantities(road.with_values(inflow_1=mean))
    free = q.road.room(1, q.upper[1]) >= beta * q.road.greatest_capacity(0) and q.spare_capacity[1] > 0
    # Without spillback, Theorem 2's margin is β (mean - γ_2 max(0, r_1 - F_1^min)), least at this corner.
    floor = beta * (mean - q.mean_capacity[1] / q.spare_capacity[1] * (mean - q.road.least_capacity(0)))
    if not free or floor <= 0:
        return InWords(None)
    edge = finished(limit(road, method="paper", time_limit=math.inf))
    return Figures(
        [mean],
        note=f"Cell 2 never holds back cell 1, and Theorem 2's margin is at least {written(floor)} for "
        f"every lower r_1 and every r_2 ≤ {RAMP_CAPACITY}.",
        certificates=evidence(**{_label("variant2_wide", beta): edge}),
    )


@CLAIMS.add_for_each_ratio(
    "4.1",
    "variant 2",
    "The largest stable r_1 at r_2 = 2900, if cell 2's jam density stays 400",
    printed="4500",
)
def variant2_narrow(beta: Fraction) -> Finding:
    road = model("variant2", beta=beta, inflow_2=2900, jam_density_2=400)
    edge = brackets.first_limit(road, brackets.VARIANT_2_LIMIT[beta])
    return Enclosure(
        *bounds_of(edge),
        WHOLE_VEHICLES,
        note=f"The paper does not mention the jam density. With 400, it assumes capacities of at most "
        f"{written(road_of(road).apex(1))}, so the doubled one is likelier meant.",
        certificates=_files(beta, {"variant2_narrow": edge}),
    )


@CLAIMS.add_for_each_ratio("4.2", "doubling λ", "Fall of the upper and the lower bound", printed="7%, 3%")
def doubled_rate(beta: Fraction) -> Finding:
    return _losses("doubled_rate", beta)


@CLAIMS.add_for_each_ratio("4.2", "doubling ΔF", "Fall of the upper and the lower bound", printed="35%, 82%")
def doubled_drop(beta: Fraction) -> Finding:
    note = "At ΔF = 6000 the lower bound keeps r_2 = 0, since the box is invariant only there."
    return _losses("doubled_drop", beta, note)


@CLAIMS.add_for_each_ratio(
    "4.2", "comparison", "Throughput after each doubling", printed="doubled ΔF < doubled λ < baseline"
)
def intensity_over_frequency(beta: Fraction) -> Finding:
    return _order(beta, {"baseline": "baseline", "doubled_rate": "doubled λ", "doubled_drop": "doubled ΔF"})


@CLAIMS.add_for_each_ratio("4.3", "Case 1", "Range that holds J_max", printed="7485 to 8910")
def case1_jmax(beta: Fraction) -> Finding:
    return _bounds("case1", beta)


@CLAIMS.add_for_each_ratio("4.3", "Case 1", _BY_THEOREMS, printed="7485, 8910")
def case1_theorems(beta: Fraction) -> Finding:
    return _figures("case1", beta)


@CLAIMS.add("4.3", "Case 2", "Capacities in mode 2", printed="[6000, 3000]")
def case2_capacity() -> Finding:
    def means(first: int, second: int) -> tuple[Fraction, ...]:
        changes = {"capacity_1[first]": first, "capacity_2[first]": second}
        return quantities(model("case2").with_values(changes)).mean_capacity

    wanted = quantities(model("baseline")).mean_capacity
    return Interpretations(
        {str(list(pair)): means(*pair) == wanted for pair in ((6000, 3000), (3000, 6000))},
        note="The text gives both cells the baseline's mean capacity. Every claim on Case 2 uses the "
        "correction.",
    )


@CLAIMS.add_for_each_ratio("4.3", "Case 2", "Range that holds J_max", printed="6720 to 8910")
def case2_jmax(beta: Fraction) -> Finding:
    return _bounds("case2", beta)


@CLAIMS.add_for_each_ratio("4.3", "Case 2", _BY_THEOREMS, printed="6720, 8910")
def case2_theorems(beta: Fraction) -> Finding:
    return _figures("case2", beta)


@CLAIMS.add("4.3", "Cases 1 and 2", "Theorem 1's bound, against the baseline's", printed="the same")
def correlation_upper_bound() -> Finding:
    baseline, *cases = (_marginals(model(name)) for name in ("baseline", "case1", "case2"))
    return InWords(
        "the same" if all(case == baseline for case in cases) else None,
        note="Theorem 1 sees only each cell's share of time at each capacity, and those are compared "
        "exactly.",
    )


@CLAIMS.add_for_each_ratio(
    "4.3", "conclusion", "Throughput by correlation", printed="Case 2 < baseline < Case 1"
)
def correlation_order(beta: Fraction) -> Finding:
    return _order(beta, {"baseline": "baseline", "case1": "Case 1", "case2": "Case 2"})
