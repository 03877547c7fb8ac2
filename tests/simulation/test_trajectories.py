import json
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from flint import fmpq, fmpq_poly
from hypothesis import given, settings
from hypothesis import strategies as st

from exactctm import InputError, Model, integral_curve, strategies, trajectory
from exactctm.simulation.taylor import TaylorIntegrator, never_negative

ROAD = {"free_flow_speed": 60, "wave_speed": 20, "jam_density": 400}
HOTSPOT = Model(**ROAD, inflow=[3600, 600], capacity=[[6000, 6000], [3000, 6000]], rates=[[0, 1], [1, 0]])
FEWER = settings(max_examples=settings().max_examples // 2)


@pytest.mark.parametrize("digits", [1, 5, 60])
def test_the_bound_holds_against_a_closed_form_with_a_kink(digits):
    # The density climbs towards 60, meets the capacity's 50 after log(6) / 60 hours, then gains 600 an hour.
    model = Model(**ROAD, capacity=3000, inflow=3600)
    result = trajectory(model, [(0, "1/2")], [0], digits=digits, samples=50)
    assert result.error_bound <= Fraction(1, 10**digits)
    with mpmath.workdps(100):
        kink = mpmath.log(6) / 60
        for time, (density,) in zip(result.times, result.densities):
            t, n, bound = (
                mpmath.mpf(x.numerator) / x.denominator for x in (time, density, result.error_bound)
            )
            true = 60 * (1 - mpmath.exp(-60 * t)) if t < kink else 50 + 600 * (t - kink)
            assert abs(n - true) <= bound
        assert abs(true - result.final[0]) <= bound


def test_the_bound_is_measured_and_so_exposes_a_poor_series(monkeypatch):
    good = trajectory(HOTSPOT, [(1, "1/20")], [0, 0], samples=1)
    series = TaylorIntegrator._series
    monkeypatch.setattr(TaylorIntegrator, "_series", lambda *given: [p.truncate(9) for p in series(*given)])
    poor = trajectory(HOTSPOT, [(1, "1/20")], [0, 0], samples=1)
    error = max(abs(a - b) for a, b in zip(good.densities[-1], poor.densities[-1]))
    assert 1e-6 < error <= poor.error_bound


def test_a_dip_between_positive_ends_is_not_missed():
    dip = fmpq_poly([fmpq(24, 100), -1, 1])  # negative from 0.4 to 0.6
    assert never_negative(dip, fmpq(3, 10)) and not never_negative(dip, fmpq(1))


@FEWER
@given(strategies.models(), st.data())
def test_three_integrations_agree(model, data):
    path, start = data.draw(strategies.mode_paths(model)), data.draw(strategies.states(model))
    rough, fine = (trajectory(model, path, start, digits=digits, samples=3) for digits in (2, 10))
    assert fine.error_bound <= Fraction(1, 10**10)
    gaps = np.array(rough.densities) - np.array(fine.densities)
    assert abs(gaps).max() <= rough.error_bound + fine.error_bound
    error = integral_curve(model, path, start).densities[-1] - np.array(fine.densities[-1], dtype=float)
    assert abs(error).max() < 1e-3 * max(model.jam_density)


def test_a_long_corridor_follows_the_precise_trajectory():
    capacity = [[6000] * 10, [6000] * 7 + [1000, 6000, 6000]]
    inflow = [4000, 0, 500, 0, 0, 0, 0, 1200, 0, 0]
    model = Model(**ROAD, mainline_ratio=0.95, inflow=inflow, capacity=capacity, rates=[[0, 1], [1, 0]])
    path = [(0, "1/2"), (1, 5), (0, "1/3")]
    precise, curve = trajectory(model, path, digits=3, samples=20), integral_curve(model, path)
    times = np.array(precise.times, dtype=float)
    estimated = np.array([np.interp(times, curve.times, column) for column in curve.densities.T]).T
    assert abs(estimated - np.array(precise.densities, dtype=float)).max() < 0.01 * 400
    assert curve.vehicles[-1] == pytest.approx(float(sum(precise.densities[-1])), rel=1e-4)


@pytest.mark.parametrize("integrate", [trajectory, integral_curve])
def test_results_hold_each_switch_and_report_themselves(integrate):
    result = integrate(HOTSPOT, [(1, "1/3"), (0, "1/7")])
    assert min(abs(time - Fraction(1, 3)) for time in result.times) < 1e-15
    assert float(result.times[-1]) == pytest.approx(10 / 21)
    assert json.loads(json.dumps(result.to_json()))["path"][1][0] == "normal"
    assert "cell 2" in result.text()
    assert result.plot_queue().axes[0].lines[0].get_ydata().max() == pytest.approx(160, abs=0.1)
    assert result.plot_density().axes[0].get_ylim() == (0, 2)
    (box,) = [patch for patch in result.plot_phase().axes[0].patches if hasattr(patch, "get_height")]
    assert (box.get_xy(), box.get_height()) == ((60, 60), 40)
    with pytest.raises(InputError, match=r"cells: \(1, 3\) is not two cells"):
        result.plot_phase((1, 3))


@pytest.mark.parametrize("integrate", [trajectory, integral_curve])
@pytest.mark.parametrize(
    ("path", "message"),
    [
        ([], "at least one"),
        ("normal", "expected a list of"),
        (("normal", 1), "stay 1: expected"),
        ([("normal", 1), ("fog", 1)], "stay 2: 'fog' is not a mode"),
        ([(0, -1)], "stay 1: -1 is not a positive"),
    ],
)
def test_bad_paths_are_named(integrate, path, message):
    with pytest.raises(InputError, match=message):
        integrate(HOTSPOT, path)
