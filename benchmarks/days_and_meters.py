"""Proofs for a day and for the best metering: what they give, what they cost, and how that grows."""

import math
import tempfile
import time
from collections.abc import Callable, Iterator
from fractions import Fraction
from pathlib import Path
from random import Random
from typing import Any

from benchmarks.measure import against_sympy
from benchmarks.models import incidents_everywhere
from exactctm import CriticalValue, Day, Model, certify, example, limit, load, meter, save
from exactctm.model.access import groups_of

Rows = Iterator[list[object]]
_DAYS = Path(__file__).resolve().parents[2] / "shared" / "corridors" / "day"
_TIMED_DAY = "i210w"  # of the real days; timing them all would take minutes
_SIZES = ((34, 96), (34, 960), (340, 96))  # cells and periods: a first size, and ten times either
_BATCHES = 9  # the best counts: on a shared machine, single runs differ by half


def day_proofs(_: dict[str, Model]) -> Rows:
    """The cut margin and `limit` of each day, and `certify` as a whole process against `import sympy`."""
    yield ["corridor", "cells", "periods", "cut margin", "demand_factor", "s", "import sympy, s", "ratio"]
    with tempfile.TemporaryDirectory() as folder:
        paths = sorted(_DAYS.glob("*.toml"))
        if not paths:
            paths = [Path(folder) / "commuter.toml"]
            save(example("commuter"), paths[0])
        for path in paths:
            model = load(path)
            result: object = limit(model)
            assert isinstance(result, CriticalValue) and result.bracket and model.day
            low, high = map(float, result.bracket)
            timed = len(paths) == 1 or path.stem == _TIMED_DAY
            timings = against_sympy(["certify", str(path)]) if timed else ["", "", ""]
            margin = f"{float(certify(model).cut_margin):.2f}"
            yield [path.stem, model.cells, len(model.day.time), margin, f"{low:.4f}–{high:.4f}", *timings]


def day_growth(_: dict[str, Model]) -> Rows:
    """Building a model with a day and running `certify`, on ten times the periods or cells. CPU seconds."""
    yield ["cells", "incidents", "periods", "s", "times the first"]
    # Interleaved, so that a change in the machine's speed hits all sizes alike.
    runs = [[_seconds_to_certify(*size) for size in _SIZES] for _ in range(_BATCHES)]
    times = list(map(min, zip(*runs)))
    for (cells, periods), seconds in zip(_SIZES, times):
        yield [cells, 3 * cells, periods, f"{seconds:.3g}", f"{seconds / times[0]:.1f}"]


def metering(corridors: dict[str, Model]) -> Rows:
    """`meter`'s bracket on inflow_1. The road with the most incidents is timed against `import sympy`."""
    yield ["corridor", "incidents", "bracket", "proved gain", "s", "import sympy, s", "ratio"]
    incidents = {name: sum(len(one.members) for one in groups_of(road)) for name, road in corridors.items()}
    for name, model in corridors.items():
        result = meter(model)
        low, high = float(result.stable_below or 0), float(result.unstable_above or 0)
        timings = ["", "", ""]
        if name == max(incidents, key=incidents.__getitem__):
            with tempfile.TemporaryDirectory() as folder:
                save(model, path := Path(folder) / "road.toml")
                timings = against_sympy(["meter", str(path)])
        gain = "none" if result.gain is None else math.floor(result.gain)
        yield [name, incidents[name], f"{low:.2f}–{high:.2f}", gain, *timings]


def _seconds_to_certify(cells: int, periods: int) -> float:
    start = time.process_time()
    road = incidents_everywhere(cells, "independent")
    if certify(road.with_day(_day_of(road, periods))).verdict != "stable":
        raise RuntimeError("the benchmark's road must be stable, or the checker's work is skipped")
    return time.process_time() - start


def _day_of(road: Model, periods: int) -> Day:
    """Seeded. Every inflow and every off-ramp's ratio has its own value in each period."""
    random = Random(periods)
    columns: dict[str, Any] = {}
    for k, (inflow, ratio) in enumerate(zip(road.inflow, road.mainline_ratio), 1):
        if inflow:
            columns[f"inflow_{k}"] = [inflow * Fraction(random.randint(20, 150), 100) for _ in range(periods)]
        if ratio < 1:
            shares = (Fraction(random.randint(80, 120), 100) for _ in range(periods))
            columns[f"mainline_ratio_{k}"] = [1 - (1 - ratio) * share for share in shares]
    return Day(time=[Fraction(24 * j, periods) for j in range(periods)], **columns)


SUITES: dict[str, Callable[[dict[str, Model]], Rows]] = {
    suite.__name__: suite for suite in (day_proofs, day_growth, metering)
}
