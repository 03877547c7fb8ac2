"""The densities along a short path, finely enough to draw them."""

import math
from typing import NamedTuple

import numpy as np

from exactctm.simulation.arrays import FloatRoad
from exactctm.simulation.chains import Chains
from exactctm.simulation.floats import Array
from exactctm.simulation.paths import Calendar, Events, GivenSwitches
from exactctm.simulation.runs import Run
from exactctm.simulation.steering import Control

# Time steps in the shortest l / (v + w). A short road is cheap, so its error is below 0.01% of jam density.
_STEPS_ON_SHORT_ROADS = 16
_STEPS_ON_LONG_ROADS = 2
_SHORT_ROAD = 8  # cells
_MOST_SAMPLES = 20_000
_MOST_DENSITIES = 1_000_000


class Samples(NamedTuple):
    """All go by the `times`, and `densities` and `ramp_queues` then by cell. `queue` includes the latter."""

    times: Array
    densities: Array
    queue: Array
    ramp_queues: Array


def sampled(
    road: FloatRoad,
    chains: Chains,
    start: Array,
    switches: Events,
    hours: float,
    calendar: Calendar,
    control: Control | None,
) -> Samples:
    """At times from 0 to `hours`, which are evenly spaced but for one more at each switch."""
    steps = _STEPS_ON_SHORT_ROADS if road.cells <= _SHORT_ROAD else _STEPS_ON_LONG_ROADS
    time_step = float(road.crossing_hours.min()) / steps
    samples = min(math.ceil(hours / time_step), _MOST_SAMPLES, _MOST_DENSITIES // road.cells)
    times = np.union1d(np.linspace(0, hours, samples + 1), switches.times)
    run = Run(road, chains, GivenSwitches(switches), start, calendar, time_step, control=control)
    snapshots = run.snapshots(times, totals=False)
    densities, ramp_queues = road.counted(snapshots.density), snapshots.ramp_queue
    at_meters = ramp_queues[:, road.metering.meters.cell].sum(axis=1)
    return Samples(times, densities, road.queue(densities) + at_meters, ramp_queues)
