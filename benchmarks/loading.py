"""How the cost of reading a model grows with its cells and incidents."""

import tempfile
import time
import tracemalloc
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from exactctm import Model, load

_ROAD = """overlap = "independent"
defaults = { free_flow_speed = 60, wave_speed = 20, jam_density = 400, capacity = 6000 }
"""
_GROUP = '[[incident]]\ncell = "all"\nremaining = {}\nrate_per_length = 0.01\nduration_minutes = 35\n'
_SHARES_LEFT = (0.85, 0.5, 0.2)
_SIZES = (40, 400, 4000)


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
