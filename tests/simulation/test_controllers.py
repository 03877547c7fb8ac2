"""A researcher's own controller, in `integral_curve` and `simulate`."""

import math
from fractions import Fraction

import numpy as np
import pytest

from exactctm import InputError, Meter, Stop, example, integral_curve, simulate

PATH = [("normal", 0.5), ("incident", 0.25), ("normal", 0.25)]
RATES = {"normal": 1500, "incident": 3750}


def by_mode(time, densities, ramp_queues, mode):
    return {2: RATES[mode]}


def test_a_controller_sees_the_road_at_each_period():
    calls = []

    def controller(*seen):
        calls.append(seen)
        return by_mode(*seen)

    curve = integral_curve(example("example1"), PATH, controller=controller, period_seconds=900)
    times, densities, queues, modes = zip(*calls)
    assert times == (0, 0.25, 0.5, 0.75) and modes == ("normal", "normal", "incident", "normal")
    assert np.array(queues)[:, 1] == pytest.approx([0, 225, 450, 112.5])
    assert densities[2] == pytest.approx(curve.densities[curve.times == 0.5][0])
    planned = integral_curve(example("example1").with_meters([Meter(cell=2, rate=RATES)]), PATH)
    assert curve.vehicles == pytest.approx(planned.vehicles)
    assert curve.vehicles[-1] == pytest.approx(curve.densities[-1].sum() + 337.5)


def test_alinea_written_by_hand_is_the_built_in_one():
    model = example("commuter")
    target = np.array([2100 * 3 / 60] * 12 + [2100 * 4 / 60] * 4)
    rates = np.full(16, 1500.0)

    def alinea(time, densities, ramp_queues, mode):
        if time:
            rates[:] = np.clip(rates + 50 * (target - densities), 240, 1500)
        return rates

    own = integral_curve(model, [("normal", 8)], controller=alinea)
    meter = Meter(cell="all", law="alinea", max_rate=1500, storage="unlimited")
    built_in = integral_curve(model.with_meters([meter]), [("normal", 8)])
    assert own.ramp_queues == pytest.approx(built_in.ramp_queues, abs=0.01) and own.ramp_queues.max() > 100


@pytest.mark.parametrize("opened", [{}, {2: math.inf}, [None, 10**400], {"2": Fraction(10**5)}])
def test_an_open_ramp_releases_its_queue_and_replaces_the_models_meter(opened):
    model = example("example1").with_meters([Meter(cell=2, rate=100)])
    curve = integral_curve(model, PATH, controller=lambda time, *_: opened if time >= 0.1 else {2: 0})
    assert curve.ramp_queues.max() == pytest.approx(240, abs=2) and curve.ramp_queues[-1, 1] < 1e-6
    assert curve.densities[:, 1].max() > 200


def test_simulate_calls_a_controller_once_for_each_time_and_in_order():
    times = []

    def controller(time, *seen):
        times.append(time)
        return by_mode(time, *seen)

    own = simulate(example("example1"), hours=50, controller=controller)
    assert times == pytest.approx(np.arange(3000) / 60)
    planned = simulate(example("example1").with_meters([Meter(cell=2, rate=RATES)]), hours=50)
    assert own.mean_ramp_queue == pytest.approx(planned.mean_ramp_queue, rel=0.1)
    opening = np.interp(own.times, own.opening.times, own.opening.ramp_queues[:, 1], right=np.nan)
    assert np.nanmax(abs(opening - own.ramp_queue)) < 5 < np.nanmax(opening)


def test_a_run_with_a_controller_keeps_to_its_time_limit():
    run = simulate(example("example1"), hours=1e6, controller=by_mode, time_limit=0)
    assert run.stop is Stop.TIME_LIMIT and run.hours < 10


@pytest.mark.parametrize(
    ("returned", "cause"),
    [
        (None, r"it returned None; return the rates by cell, such as \{2: 900\}"),
        ([900], "one for each of the 2 cells"),
        ({2: -1}, "cell 2 the rate -1"),
        (np.array([0, np.nan]), "cell 2 the rate nan"),
        ({2: "fast"}, "cell 2 the rate 'fast'"),
        ({2: True}, "cell 2 the rate True"),
        ({1: 900}, "cell 1, which has no on-ramp"),
        ({3: 900}, "there is no cell"),
        ({2: 900, "2": 800}, "names a cell twice"),
    ],
)
def test_a_bad_return_value_is_refused_with_its_time(returned, cause):
    with pytest.raises(InputError, match=f"controller, at 0.5 hours: .*{cause}"):
        integral_curve(example("example1"), PATH, controller=lambda time, *_: returned if time >= 0.5 else {})


def test_a_controller_needs_a_function_a_period_and_a_ramp():
    model = example("example1")
    for road, options, cause in [
        (model, {"controller": {2: 900}}, "is not a function"),
        (model, {"controller": by_mode, "period_seconds": 0}, "less than a second"),
        (model.with_inflow([3000, 0]), {"controller": by_mode}, "no on-ramp"),
    ]:
        with pytest.raises(InputError, match=cause):
            simulate(road, **options)
