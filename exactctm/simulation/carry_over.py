"""One more control for the delays that `compare` estimates under constant demand.

The controls of `luck` credit an incident with its delay while it lasts, but its queue takes hours more to
drain. A batch that ends in between has a large error, which the next batch cancels. The mean is unharmed, but
one such pair can double the interval. A queue's remaining delay goes with the square of its size, so the
change in that square over a batch explains both errors. In the long run the change has a mean of zero.
"""

import numpy as np

from exactctm.simulation.experiments import CostSeries
from exactctm.simulation.floats import Array
from exactctm.simulation.gauges import CostGauge
from exactctm.simulation.recording import Rows
from exactctm.simulation.runs import Readings, Run, Tick
from exactctm.simulation.scenarios import Scenario


def cost_series(scenario: Scenario) -> CostSeries:
    """With the extra control, where it applies."""
    if scenario.in_days or scenario.road.saturated or not scenario.controls.can_queue:
        return CostSeries(scenario)
    return CostSeries(scenario, [_CarryOverGauge(scenario, run) for run in scenario.runs()])


class _CarryOverGauge(CostGauge):
    def __init__(self, scenario: Scenario, run: Run) -> None:
        super().__init__(scenario, run)
        self._queues: list[Array] = []

    def read(self, times: Array, tick: Tick) -> Rows:
        self._queues = []
        rows = super().read(times, tick)
        return {**rows, "controls": np.column_stack([rows["controls"], np.concatenate(self._queues) ** 2])}

    def _note(self, readings: Readings) -> None:
        self._queues.append(readings.vehicles[readings.events.is_mark] - self._run.road.free_vehicles)
