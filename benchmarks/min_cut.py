"""What the min-cut theorem proves on roads with incidents everywhere, and how its cost grows."""

import tempfile
import time
import tracemalloc
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks.measure import against_sympy
from benchmarks.models import incidents_everywhere
from exactctm import Model, limit, save
from exactctm.model.access import groups_of

Rows = Iterator[list[object]]
_SIZES = (34, 340, 3400)  # cells, with three incidents in each; the last has over 10,000
_BATCHES = 5


def everywhere(corridors: dict[str, Model]) -> Rows:
    """`limit` as a whole process, against `python -c "import sympy"`: medians of 15 interleaved runs."""
    yield ["corridor", "cells", "incidents", "bracket", "s", "import sympy, s", "limit / import"]
    for name, model in corridors.items():
        if model.listed:
            continue
        result = limit(model)
        low, high = float(result.stable_below or 0), float(result.unstable_above or 0)
        with tempfile.TemporaryDirectory() as folder:
            save(model, path := Path(folder) / "road.toml")
            timings = against_sympy(["limit", str(path)])
        incidents = sum(len(group.members) for group in groups_of(model))
        yield [name, model.cells, incidents, f"{low:.1f}–{high:.1f} ({(high - low) / high:.1%})", *timings]


def incident_growth(_: dict[str, Model]) -> Rows:
    """Building a model and running `limit`, on ten times the cells and incidents. CPU seconds."""
    yield ["overlap", "cells", "incidents", "s", "MB", "time, times", "memory, times"]
    for overlap, sizes in (("independent", _SIZES), ("none", (350, 3500))):  # fewer would be listed
        # Interleaved, so that a change in the machine's speed hits all sizes alike.
        runs = [[_seconds(cells, overlap) for cells in sizes] for _ in range(_BATCHES)]
        before = None
        for cells, times in zip(sizes, zip(*runs)):
            now, memory = median(times), _allocated(cells, overlap)
            growth = [f"{now / before[0]:.1f}", f"{memory / before[1]:.1f}"] if before else ["", ""]
            yield [overlap, cells, 3 * cells, f"{now:.3g}", f"{memory / 2**20:.2g}", *growth]
            before = now, memory


def _answer(cells: int, overlap: str) -> None:
    if limit(incidents_everywhere(cells, overlap)).stable_below is None:
        raise RuntimeError("the benchmark's road must have a stable inflow, or half the work is skipped")


def _seconds(cells: int, overlap: str) -> float:
    start = time.process_time()
    _answer(cells, overlap)
    return time.process_time() - start


def _allocated(cells: int, overlap: str) -> int:
    tracemalloc.start()
    try:
        _answer(cells, overlap)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
