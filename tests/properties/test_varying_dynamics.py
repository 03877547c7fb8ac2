"""Days and meters: the inequality and the verdicts, against the simulated road."""

from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from properties.support import LISTED_DAYS, VARYING, WEIGHTS, fewer, weights_for

from exactctm import Day, certify, check, example, integral_curve, meter, simulate, strategies
from exactctm.model.numbers import to_json
from exactctm.theory.flows import scales
from exactctm.theory.subject import subject_of
from exactctm.theory.varying import Demand, Inequality, VaryingCuts, plain_mean

STEP_ERROR = 1  # weighted vehicles; the simulator's time steps are a few seconds long


@fewer(2)
@given(LISTED_DAYS, st.data())
def test_both_sides_of_the_inequality_hold_along_a_simulated_day(model, data):
    m = data.draw(weights_for(model))
    path = [(mode, 24 * hours) for mode, hours in data.draw(strategies.mode_paths(model))]
    curve = integral_curve(model, path, data.draw(strategies.states(model)))
    whole = subject_of(model)
    cuts, day = VaryingCuts(whole, m), whole.schedule
    factor = plain_mean(day.factors, whole.base.algebra)

    # Between these times, neither the mode nor the period changes.
    switches = np.cumsum([float(hours) for _, hours in path])
    starts = np.array([24 * days + float(start) for days in range(3) for start in day.starts])
    times = np.union1d(curve.times, starts[starts < curve.times[-1]])
    middles = (times[1:] + times[:-1]) / 2
    modes = np.array([model.mode_names.index(name) for name, _ in path])[
        np.searchsorted(switches[:-1], middles)
    ]
    periods = (np.searchsorted(starts, middles) - 1) % len(day.starts)
    sampled = np.searchsorted(times, curve.times)

    def integral(by_mode):
        table = np.array([by_mode(period) for period in range(len(day.starts))], float)
        return np.append(0, np.cumsum(table[periods, modes] * np.diff(times)))

    def growths(period):
        now = day.road_during(whole.base, period, factor)
        return [cuts.inequality.least_growth(replace(now, capacity=[row])) for row in now.capacity]

    floats = Inequality(whole.in_floats().base, list(map(float, m)))
    excess = np.max([np.zeros(len(curve.times)), *floats.excesses(curve.densities.T)], axis=0)
    drained = integral(lambda period: cuts.mode_spares(period, factor))
    fluid_queue = np.maximum(excess[0], np.maximum.accumulate(drained)) - drained
    assert np.all(excess <= fluid_queue[sampled] + STEP_ERROR)

    vehicles = (curve.densities * np.array(model.length, float) + curve.ramp_queues) @ floats.weights
    assert np.all(vehicles - vehicles[0] >= integral(growths)[sampled] - STEP_ERROR)


@fewer(2)
@given(strategies.models(max_cells=3) | strategies.incident_models(max_cells=3, staged=False), st.data())
def test_a_flat_day_gives_the_constant_models_answers(model, data):
    flat = model.with_day(Day(time=[0, 1, 7], inflow_1=[model.inflow[0]] * 3))
    constant, by_day = certify(model, method="min-cut"), certify(flat)
    assert by_day.cut_margin == constant.cut_margin
    # Only a ramp that is known to be admitted gives Theorem 1 its spillback.
    assert by_day.verdict == constant.verdict or (by_day.verdict, constant.verdict) == (
        "undecided",
        "unstable",
    )
    path, start = data.draw(strategies.mode_paths(model)), data.draw(strategies.states(model))
    ends = [integral_curve(one, path, start).densities[-1] for one in (flat, model)]
    assert ends[0] == pytest.approx(ends[1], abs=0.1)


def just_stable(model):
    """With its demand lowered until it is proved stable, by less than a third at the last step."""
    for step in range(12):
        lowered = model.with_values(demand_factor=4 * Fraction(7, 10) ** step)
        if (result := certify(lowered)).verdict == "stable":
            return result
    return assume(False)


@fewer(4)
@given(VARYING, st.data())
def test_no_model_gets_both_verdicts(model, data):
    content = just_stable(model).certificate.to_json() | {"claim": {"verdict": "unstable"}}
    evidence = subject_of(model).evidence
    m = data.draw(st.tuples(*[WEIGHTS | st.just(0)] * model.cells))
    for k, weights in product(range(1, model.cells + 1), (m, scales(subject_of(model).base))):
        for proof in (
            {"method": "overload", "weights": weights[:k]},
            {"method": "meter-overload", "cell": k},
        ):
            refusal = check(content | {"proof": to_json(proof | evidence)}).reason
            assert refusal.endswith(("(rule growth)", "(rule meter-overload)"))


def diverges(model):
    """Whether over 3% of all that arrives in a long run is still there at its end."""
    hours, demand = 10_000, Demand(subject_of(model))
    arrivals = hours * sum(map(demand.mean_inflow, range(model.cells)))
    run = simulate(model, hours=hours)
    return run.vehicles[-1] - run.vehicles[0] > 0.03 * arrivals + 1


def test_divergence_shows_where_it_is_proved():
    assert diverges(example("example1"))


@fewer(8)
@given(strategies.metered_models())
def test_no_meters_that_are_proved_stable_diverge(model):
    assert not diverges(just_stable(model).model)


@fewer(8)
@given(strategies.models(min_cells=2, max_cells=3, min_modes=2))
def test_no_best_rates_diverge(model):
    factor = meter(model, method="min-cut").factor_stable_below
    assume(factor and any(model.inflow[1:]))
    assert not diverges(
        meter(model.with_values(demand_factor=factor * Fraction(9, 10)), method="min-cut").plan
    )
