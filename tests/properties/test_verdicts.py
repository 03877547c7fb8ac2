"""The theorems, potentials and simulation, against each other and against the dynamics."""

from bisect import bisect_right
from fractions import Fraction
from itertools import pairwise

from hypothesis import given
from hypothesis import strategies as st
from properties.support import box_of, changed, fewer, raised

from exactctm import Box, Stop, certify, check, limit, simulate, strategies
from exactctm.theory.quantities import Quantities

SMALL = {"max_cells": 3, "max_modes": 2}
# Whatever a search has proved when it stops must be right, so no property depends on this limit.
BRIEF = {"time_limit": 1}


@st.composite
def with_inflow(draw, kind, **options):
    model = draw(strategies.models(**SMALL | options))
    return model.with_inflow(draw(strategies.inflows(model, kind=kind)))


def theorem_2_applies(quantities):
    return None not in quantities.upper[1:] and min(quantities.spare_capacity) > 0


def theorem_2_holds(quantities):
    return theorem_2_applies(quantities) and quantities.sufficient_margin > 0


@st.composite
def proved_by_theorem_2(draw):
    """An open road meets Theorem 2 once its inflows are small enough."""
    model = draw(strategies.models(overflow=False, zero_capacity=False))
    while not theorem_2_holds(Quantities(model._road)):
        model = model.with_inflow([r // 2 for r in model.inflow])
    return model


def switching(model, mode, values):
    return sum(rate * (value - values[mode]) for rate, value in zip(model.rates[mode], values))


@given(proved_by_theorem_2() | strategies.models(overflow=False), st.data())
def test_a_larger_box_never_proves_more(model, data):
    # By order, the lower faces for less inflow and the upper faces for more are invariant too.
    quieter = model.with_inflow(
        [r * data.draw(st.sampled_from([1, 0, Fraction(1, 2)])) for r in model.inflow]
    )
    busier = model.with_inflow(data.draw(raised(model.inflow, (0, 100, 500))))
    larger = (box_of(quieter)[0], box_of(busier)[1])
    own, loose = Quantities(model._road), Quantities(model._road, larger)
    assert own.necessary_margin <= loose.necessary_margin
    if theorem_2_applies(loose):
        assert own.sufficient_margin >= loose.sufficient_margin
    verdict = certify(model, method="paper", box=Box(*larger)).verdict
    assert verdict in ("undecided", certify(model, method="paper").verdict)


@given(proved_by_theorem_2(), st.data())
def test_theorem_2s_function_drifts_down_at_random_states(model, data):
    result, quantities = certify(model, method="paper"), Quantities(model._road)
    assert result.method == "theorem-2"
    a, b = result.witness.a, result.witness.b
    state = data.draw(strategies.states(model, where="inside"))
    saturated = (state[0] + model._road.critical_density(0), *state[1:])
    for mode in range(model.modes):

        def growth(n, mode=mode):
            """LV / exp(b Σ Γ l n)."""
            terms = zip(quantities.Gamma, model.length, model.vector_field(mode, n))
            return a[mode] * b * sum(x * y * z for x, y, z in terms) + switching(model, mode, a)

        assert growth(saturated) <= -1
        # The bound's factor is d / (c min a), without d's exponential, and c = 1 / max a.
        assert (growth(state) + a[mode] / max(a)) * max(a) / min(a) <= result.moment_bound.factor


def potential_drift(model, proof, mode, state):
    """From the certificate's numbers and the model's vector field alone: no grid, no dynamic programme."""
    field = model.vector_field(mode, state)
    drift, heights = model.length[0] * field[0], [Fraction(x) for x in proof["offsets"]]
    for k, cell in enumerate(proof["cells"], 1):
        foot, knots = Fraction(proof["box"]["lower"][k]), [Fraction(x) for x in cell["knots"]]
        slopes = [[Fraction(x) for x in row] for row in cell["slopes"]]
        drift += model.length[k] * slopes[mode][bisect_right(knots, state[k])] * field[k]
        for begin, end in pairwise([foot, *(x for x in knots if foot < x < state[k]), state[k]]):
            for j, row in enumerate(slopes):
                heights[j] += model.length[k] * row[bisect_right(knots, begin)] * (end - begin)
    return drift + switching(model, mode, heights)


@fewer(2)
@given(strategies.models(min_cells=2, min_modes=2, zero_capacity=False, **SMALL), st.data())
def test_potentials_drift_the_proved_way_at_random_states(model, data):
    points = limit(model, **BRIEF).certificate.to_json()["proof"]
    states = data.draw(st.lists(strategies.states(model), min_size=8, max_size=8))
    for verdict, sign in (("stable", -1), ("unstable", 1)):
        for point in (point for point in points[verdict] if point["proof"]["method"] == "potential"):
            proof, there = point["proof"], model.with_values(inflow_1=point["inflow"][0])
            if phases := proof.get("phases"):
                capacity = [model.capacity[mode - 1] for mode in phases["mode"]]
                there = changed(there, capacity=capacity, rates=phases["rates"])
            lower = [Fraction(x) for x in proof["box"]["lower"]]
            upper = [Fraction(x or 10**9) for x in proof["box"]["upper"]]
            if verdict == "stable":
                lower[0] = model._road.critical_density(0)
            for state in states:
                inside = [min(max(n, low), high) for n, low, high in zip(state, lower, upper)]
                assert all(sign * potential_drift(there, proof, i, inside) > 0 for i in range(there.modes))


@given(proved_by_theorem_2() | strategies.models())
def test_the_two_theorems_never_contradict_each_other(model):
    quantities = Quantities(model._road)
    assert not (theorem_2_holds(quantities) and quantities.necessary_margin < 0)


@fewer(2)
@given(with_inflow("near-limit", max_cells=2) | strategies.models(**SMALL))
def test_verdicts_agree_with_the_theorems_and_the_limit(model):
    bracket, result = limit(model, **BRIEF), certify(model, **BRIEF)
    low, high = bracket.stable_below, bracket.unstable_above
    verdicts = {result.verdict, certify(model, method="paper").verdict}
    verdicts |= {"stable"} if low is not None and model.inflow[0] < low else set()
    verdicts |= {"unstable"} if high is not None and model.inflow[0] > high else set()
    assert not verdicts >= {"stable", "unstable"}
    assert None in (low, high) or low <= high
    assert result.verdict == "undecided" or check(result.certificate).valid


def in_other_units(model, distance, time, vehicles):
    """One old unit of each kind is this many new ones."""

    def times(values, factor):
        return [value * factor for value in values]

    return changed(
        model,
        length=times(model.length, distance),
        free_flow_speed=times(model.free_flow_speed, distance / time),
        wave_speed=times(model.wave_speed, distance / time),
        jam_density=times(model.jam_density, vehicles / distance),
        inflow=times(model.inflow, vehicles / time),
        capacity=[times(row, vehicles / time) for row in model.capacity],
        rates=[times(row, 1 / time) for row in model.rates],
    )


UNITS = st.tuples(
    *(
        st.sampled_from([Fraction(x) for x in scales.split()])
        for scales in ("1.609344 5280 1", "60 3600 1/24 1", "1 1/3 1/1000")
    )
)


@given(proved_by_theorem_2() | strategies.models(), UNITS)
def test_the_papers_verdict_does_not_depend_on_units(model, units):
    before, after = (certify(x, method="paper") for x in (model, in_other_units(model, *units)))
    assert (before.verdict, before.method) == (after.verdict, after.method)


@fewer(4)
@given(strategies.models(**SMALL), UNITS)
def test_the_limit_does_not_depend_on_units(model, units):
    before, after = (limit(x, tolerance=0.05, **BRIEF) for x in (model, in_other_units(model, *units)))
    flow = units[2] / units[1]
    # On a few roads the tolerance is out of reach, and a search without a time limit goes on for minutes.
    assert before.reached == after.reached or Stop.TIME_LIMIT in (before.stop, after.stop)
    assert before.stable_below is None or before.stable_below * flow < after.unstable_above
    assert after.stable_below is None or after.stable_below < before.unstable_above * flow


@fewer(4)
@given(strategies.models(**SMALL))
def test_a_saturated_simulation_lands_in_the_proved_bracket(model):
    """The run is long, because ramps that nearly fill the road take hundreds of hours to settle."""
    bracket, run = limit(model, **BRIEF), simulate(model, hours=20_000, saturated=True)
    noise = 3 * (run.intervals["mean_flow"][0][1] - run.stability_limit) + 1
    if bracket.stable_below is not None:
        assert run.stability_limit >= bracket.stable_below - noise
    if bracket.unstable_above is not None:
        assert run.stability_limit <= max(bracket.unstable_above, 0) + noise
