"""A road's numbers as floating-point arrays."""

from collections.abc import Iterable
from copy import copy
from dataclasses import replace
from statistics import fmean

import numpy as np

from exactctm.errors import InputError
from exactctm.model.access import schedule_of
from exactctm.model.algebra import FLOATS
from exactctm.model.corridor import Model
from exactctm.model.numbers import NumberLike
from exactctm.simulation.floats import Array, array
from exactctm.simulation.inputs import outline, read_start
from exactctm.simulation.metering import Metering
from exactctm.simulation.steering import Control, Controller, read_control
from exactctm.simulation.timetable import Timetable
from exactctm.theory.cuts import Cuts

_LEAST_MEAN_RATIO = 0.01  # the cuts divide by it


class FloatRoad:
    """The cells of a road, each with its greatest capacity.

    A *saturated* road feeds its first cell that cell's greatest capacity, so that its density never falls.
    A *daily* road follows its timetable. Its `inflow`, `ratio`, `cuts` and free flow are those of the day's
    mean demand, and serve only for rough pictures.
    """

    def __init__(self, model: Model, saturated: bool = False) -> None:
        road = outline(model)
        self.cells = road.cells
        self.saturated = saturated
        self.length = array("length", road.length)
        self.speed = array("free_flow_speed", road.free_flow_speed)
        self.wave = array("wave_speed", road.wave_speed)
        self.jam = array("jam_density", road.jam_density)
        self.ratio = array("mainline_ratio", road.mainline_ratio)
        self.inflow = array("inflow", road.inflow)
        self.capacity = array("capacity", road.capacity[0])
        self.queue_density = np.concatenate([self.capacity[:1] / self.speed[0], self.jam[1:]])

        self.crossing_hours = self.length / (self.speed + self.wave)  # each cell's fastest response
        self.metering = Metering.of(model, self.capacity / self.speed)

        schedule = schedule_of(model)
        self.daily = schedule is not None
        if self.daily and saturated:
            raise InputError(
                "saturated: an endless queue in the first cell needs constant demand; for a model with a "
                "day, `limit` brackets the demand_factor that the road can carry"
            )
        if schedule is None:
            self.timetable = Timetable.flat(self.inflow.copy(), self.ratio, self.capacity)
        else:
            self.timetable = Timetable.of(schedule, self.capacity)
            self.inflow, self.ratio = _mean_demand(self.timetable)
        demand = {"inflow": self.inflow.tolist(), "mainline_ratio": self.ratio.tolist()}
        self.cuts = Cuts(replace(road.converted(FLOATS, float), **demand))
        self.free_density = np.array(self.cuts.nominal_flow) / self.speed
        self.free_vehicles = float(self.free_density @ self.length)
        if saturated:
            self.timetable.inflow[:, 0] = self.capacity[0]

    @property
    def ramps(self) -> list[int]:
        """The cells that have an on-ramp."""
        entered = np.union1d(np.flatnonzero(self.timetable.inflow.any(axis=0)), self.metering.meters.cell)
        return [int(k) for k in entered if k]

    @property
    def metered(self) -> bool:
        return len(self.metering.meters.cell) > 0

    @property
    def midnight_density(self) -> Array:
        """That of free flow in the first period."""
        flow = self.timetable.flow[0] * self.timetable.factors.mean()
        density: Array = np.minimum(flow, self.capacity) / self.speed
        return density

    def on_an_average_day(self) -> "FloatRoad":
        """A copy whose one factor is the mean of the day's."""
        road = copy(self)
        road.timetable = replace(self.timetable, factors=np.array([fmean(self.timetable.factors)]))
        return road

    def steered_by(
        self, model: Model, controller: Controller | None, period_seconds: NumberLike
    ) -> tuple["FloatRoad", Control | None]:
        """With a controller: a copy that has an open meter on every ramp and no other, and the control."""
        if controller is None:
            return self, None
        road = copy(self)
        road.metering = Metering.open_at(self.ramps)
        return road, read_control(model, self.ramps, controller, period_seconds)

    def read_start(self, model: Model, start: Iterable[NumberLike] | None) -> Array:
        if start is None and self.daily:
            return self.midnight_density
        return array("start", read_start(model, start))

    def starting(self, start: Array) -> Array:
        state = start.copy()
        if self.saturated:
            state[0] = self.queue_density[0]
        return state

    def counted(self, densities: Array) -> Array:
        """The densities, less the endless queue of a saturated first cell."""
        if not self.saturated:
            return densities
        densities = densities.copy()
        densities[:, 0] = self.queue_density[0]
        return densities

    def queue(self, densities: Array) -> Array:
        """For each row: the vehicles past the first cell's critical density or another cell's jam density."""
        beyond = densities - self.queue_density
        # A matrix product this large would wake the linear algebra's threads, which costs more than the sum.
        queues: Array = np.einsum("tk,k->t", np.maximum(beyond, 0, out=beyond), self.length)
        return queues


def _mean_demand(timetable: Timetable) -> tuple[Array, Array]:
    """The mean inflows, and the ratios with which they give the mean flows."""
    inflow = timetable.hourly(timetable.inflow).mean(axis=0) * timetable.factors.mean()
    flow = timetable.hourly(timetable.flow).mean(axis=0)
    passed = timetable.hourly(timetable.flow * timetable.ratio).mean(axis=0)
    ratio = np.divide(passed, flow, out=np.ones_like(flow), where=flow > 0)
    return inflow, np.maximum(ratio, _LEAST_MEAN_RATIO)
