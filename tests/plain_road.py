"""A plain reference for days and meters: short Euler steps, written from the model's definition alone."""

from bisect import bisect_right
from dataclasses import dataclass
from statistics import fmean

from exactctm.model.access import meters_of, mode_of, schedule_of
from exactctm.model.meters import Alinea


@dataclass
class End:
    """The road at the end of a path, and its totals along the way."""

    density: list
    ramp_queue: list
    discharged: list
    delay: float = 0.0


def follow(model, path, start, steps_per_second=1):
    """Every stay, period and meter's period must be whole seconds."""
    length, speed, wave, jam = (
        list(map(float, values))
        for values in (model.length, model.free_flow_speed, model.wave_speed, model.jam_density)
    )
    cells, step = range(model.cells), 1 / 3600 / steps_per_second
    starts, periods = _periods(model)
    meters = [_Meter(model, meter, steps_per_second) for meter in meters_of(model)]
    end, count = End(list(map(float, start)), [0.0] * model.cells, [0.0] * model.cells), 0
    density = end.density
    for mode, hours in path:
        name, in_mode = mode_of(model, mode)
        in_mode = list(map(float, in_mode))
        for _ in range(round(hours / step)):
            demand, ratio, scheduled = periods[bisect_right(starts, (count + 0.5) * step % 24) - 1]
            inflow = list(demand)
            for meter in meters:
                k = meter.cell
                inflow[k] = meter.admitted(count, name, density[k], end.ramp_queue[k], demand[k], step)
                end.ramp_queue[k] += (demand[k] - inflow[k]) * step
            out = [min(speed[k] * density[k], in_mode[k], scheduled[k]) for k in cells]
            for k in cells[1:]:
                if ratio[k - 1]:
                    room = max(0.0, wave[k] * (jam[k] - density[k]) - inflow[k])
                    out[k - 1] = min(out[k - 1], room / ratio[k - 1])
            for k in cells:
                end.delay += step * (length[k] * (density[k] - out[k] / speed[k]) + end.ramp_queue[k])
                end.discharged[k] += step * out[k]
                arriving = ratio[k - 1] * out[k - 1] if k else 0.0
                density[k] += step * (arriving + inflow[k] - out[k]) / length[k]
            count += 1
    return end


def _periods(model):
    """Their starts, and each one's inflows, ratios and scheduled capacities."""
    day, free = schedule_of(model), float("inf")
    if day is None:
        constant = (list(map(float, model.inflow)), list(map(float, model.mainline_ratio)))
        return [0.0], [(*constant, [free] * model.cells)]
    return list(map(float, day.starts)), [
        (
            [fmean(day.factors) * series[period] for series in day.inflow],
            [float(series[period]) for series in day.mainline_ratio],
            [float(day.capacity[k][period]) if k in day.capacity else free for k in range(model.cells)],
        )
        for period in range(len(day.starts))
    ]


class _Meter:
    def __init__(self, model, meter, steps_per_second):
        self.cell, law = meter.cell, meter.law
        self.by_mode = None
        if not isinstance(law, Alinea):
            rates = list(map(float, law.rates))
            self.by_mode = dict(zip(model.mode_names, rates * len(model.mode_names)))
            return
        capacity = max(row[self.cell] for row in model.capacity)
        self.target = float(law.target * capacity / model.free_flow_speed[self.cell])
        self.gain, self.least, self.most = float(law.gain), float(law.min_rate), float(law.max_rate)
        self.storage = float("inf") if law.storage is None else float(law.storage)
        self.period, self.rate = int(law.period_seconds) * steps_per_second, self.most

    def admitted(self, count, mode, density, queue, demand, step):
        waiting = demand + queue / step
        if self.by_mode:
            return min(self.by_mode[mode], waiting)
        if count and not count % self.period:
            self.rate = min(max(self.rate + self.gain * (self.target - density), self.least), self.most)
        overflowing = min(waiting - self.storage / step, demand, self.most)
        return min(max(self.rate, overflowing), waiting)
