"""How the cost of reading a model grows with its cells and incidents, and of a log with its rows."""

import datetime
import random
import tempfile
import time
import tracemalloc
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks.measure import measure
from exactctm import Model, fit, load

_ROAD = """overlap = "independent"
defaults = { free_flow_speed = 60, wave_speed = 20, jam_density = 400, capacity = 6000 }
"""
_GROUP = '[[incident]]\ncell = "all"\nremaining = {}\nrate_per_length = 0.01\nduration_minutes = 35\n'
_SHARES_LEFT = (0.85, 0.5, 0.2)
_SIZES = (40, 400, 4000)
_LOG_ROWS = (100_000, 1_000_000)
_MINUTES_APART = 5  # on average, so that a million rows are ten years of a large state


def loading(_: dict[str, Model]) -> Iterator[list[object]]:
    """`load` on ten times the cells, with three incidents in each. Memory is what the model keeps."""
    yield ["cells", "incidents", "s", "MB", "time, times", "memory, times"]
    with tempfile.TemporaryDirectory() as folder:
        paths = [_write(Path(folder), cells) for cells in _SIZES]
        # Interleaved, so that a change in the machine's speed hits all sizes alike.
        runs = [[_seconds(path) for path in paths] for _ in range(5)]
        costs = [(median(times), _kept(path)) for path, times in zip(paths, zip(*runs))]
    before = None
    for cells, (seconds, memory) in zip(_SIZES, costs):
        growth = [f"{seconds / before[0]:.1f}", f"{memory / before[1]:.1f}"] if before else ["", ""]
        yield [cells, cells * len(_SHARES_LEFT), f"{seconds:.3g}", f"{memory / 2**20:.2g}", *growth]
        before = seconds, memory


def _write(folder: Path, cells: int) -> Path:
    rows = [f"[[cell]]\nlength = 0.{20 + k % 50}\ninflow = {0 if k else 3000}\n" for k in range(cells)]
    path = folder / f"{cells}.toml"
    path.write_text("".join([_ROAD, *rows, *map(_GROUP.format, _SHARES_LEFT)]), encoding="utf-8")
    return path


def _seconds(path: Path) -> float:
    start = time.process_time()
    load(path)
    return time.process_time() - start


def _kept(path: Path) -> int:
    tracemalloc.start()
    try:
        model = load(path)
        held = tracemalloc.get_traced_memory()[0]
        del model
        return held - tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()


def logs(_: dict[str, Model]) -> Iterator[list[object]]:
    """`fit` on ten times the rows, in CPU seconds. Memory is the peak of a fresh process."""
    yield ["rows", "file, MB", "s", "MB", "time, times", "memory, times"]
    before = None
    for rows in _LOG_ROWS:
        with tempfile.TemporaryDirectory() as folder:
            path = _write_log(Path(folder), rows)
            size, run = path.stat().st_size, measure(_fit_seconds, path, rows)
        growth = (
            [f"{run.value / before.value:.1f}", f"{run.megabytes / before.megabytes:.1f}"]
            if before
            else ["", ""]
        )
        yield [rows, f"{size / 2**20:.0f}", f"{run.value:.3g}", f"{run.megabytes:.0f}", *growth]
        before = run


def _write_log(folder: Path, rows: int) -> Path:
    draw, start, path = random.Random(0), datetime.datetime(2014, 1, 1), folder / "log.csv"
    with path.open("w", encoding="utf-8") as stream:
        stream.write("Incident ID,Start Time,Duration (min),Freeway,Type,Lanes Blocked\n")
        for row in range(rows):
            start += datetime.timedelta(minutes=draw.expovariate(1 / _MINUTES_APART))
            minutes, kind = 1 + round(draw.expovariate(1 / 30)), draw.choice(("crash", "stall", "debris"))
            stream.write(f"{row},{start:%m/%d/%Y %H:%M},{minutes},I5-N,{kind},{draw.randrange(3)}\n")
    return path


def _fit_seconds(path: Path, rows: int) -> float:
    start = time.process_time()
    result = fit(path, by="Type")
    if sum(kind.count for kind in result.kinds) != rows:
        raise RuntimeError("the fit left rows out")
    return time.process_time() - start
