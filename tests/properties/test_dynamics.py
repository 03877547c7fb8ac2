"""Conservation of vehicles, and the three facts on which the proofs rest."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from properties.support import changed, fewer, follow, raised, weighted

from exactctm import integral_curve, strategies


@st.composite
def runs(draw):
    model = draw(strategies.models(max_cells=3))
    return model, draw(strategies.mode_paths(model, max_stays=3)), draw(strategies.states(model))


def exits(model, mode, state):
    """The vehicles an hour that leave by an off-ramp or at the end."""
    flows = model.flows(mode, state)
    return flows[-1] + sum(f / ratio - f for f, ratio in zip(flows, model.mainline_ratio))


@given(strategies.models(), st.data())
def test_the_field_conserves_vehicles(model, data):
    state = data.draw(strategies.states(model))
    for mode in range(model.modes):
        gain = sum(length * change for length, change in zip(model.length, model.vector_field(mode, state)))
        assert gain == sum(model.inflow) - exits(model, mode, state)


@fewer(4)
@given(runs())
def test_a_simulated_path_conserves_vehicles(run):
    model, ((mode, hours), *_), start = run
    curve = integral_curve(model, [(mode, hours)], start)
    rates = np.array([float(exits(model, mode, np.maximum(state, 0))) for state in curve.densities])
    left = (rates[1:] + rates[:-1]) / 2 @ np.diff(curve.times)
    entered = float(sum(model.inflow) * hours)
    assert curve.vehicles[-1] - curve.vehicles[0] == pytest.approx(entered - left, abs=0.5)


@fewer(2)
@given(runs(), st.data())
def test_higher_starts_inflows_and_ratios_give_higher_densities(run, data):
    model, path, start = run
    ratios = [data.draw(st.sampled_from([ratio, (1 + ratio) / 2, 1])) for ratio in model.mainline_ratio]
    busier = changed(model, inflow=data.draw(raised(model.inflow)), mainline_ratio=ratios)
    (lows, error), (highs, other) = follow(model, path, start), follow(busier, path, data.draw(raised(start)))
    assert (np.array(lows) - np.array(highs)).max() <= error + other


@fewer(2)
@given(runs(), st.data())
def test_two_runs_never_move_apart(run, data):
    model, path, start = run
    (ones, error), (others, other) = (
        follow(model, path, n) for n in (start, data.draw(strategies.states(model)))
    )
    distances = [weighted(model, gap) for gap in abs(np.array(ones) - np.array(others))]
    slack = weighted(model, [2 * (error + other)] * model.cells)
    assert all(later <= earlier + slack for earlier, later in pairwise(distances))


@fewer(2)
@given(runs(), st.data())
def test_a_better_road_never_holds_more_weighted_vehicles(run, data):
    model, path, start = run
    diagram = {
        key: data.draw(raised(getattr(model, key), (0, 0, 5, 30)))
        for key in ("free_flow_speed", "wave_speed", "jam_density")
    }
    better = changed(model, capacity=[data.draw(raised(row)) for row in model.capacity], **diagram)
    (befores, error), (afters, other) = follow(model, path, start), follow(better, path, start)
    slack = weighted(model, [error + other] * model.cells)
    assert all(weighted(model, b) <= weighted(model, a) + slack for a, b in zip(befores, afters))
