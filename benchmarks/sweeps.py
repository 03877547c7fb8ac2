"""What a sweep costs beside the proofs themselves, and what resuming one costs."""

import tempfile
import time
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

from exactctm import Model, certify, example, sweep

_POINTS = 200  # enough that starting the worker process is a small part


def sweeps(_: dict[str, Model]) -> Iterator[list[object]]:
    """A sweep by the min-cut theorem in one process, against a plain loop over `certify`.

    These are the cheapest proofs, so checking them again and saving them weighs most here.
    """
    yield ["model", "loop, ms a point", "sweep / loop", "resume / loop", "kB a certificate"]
    factors = [Fraction(2 * step, _POINTS) for step in range(1, _POINTS + 1)]
    for name in ("example2", "everywhere"):
        model = example(name)
        start = time.perf_counter()
        for factor in factors:
            certify(model.with_values(demand_factor=factor), method="min-cut")
        loop = time.perf_counter() - start
        with tempfile.TemporaryDirectory() as folder:
            out = Path(folder) / "rows.csv"
            fresh = _seconds(model, factors, out)
            resumed = _seconds(model, factors, out)
            sizes = [file.stat().st_size for file in Path(folder).glob("*/*.json")]
        ratios = [f"{seconds / loop:.2g}" for seconds in (fresh, resumed)]
        yield [name, f"{1000 * loop / _POINTS:.3g}", *ratios, f"{sum(sizes) / len(sizes) / 1000:.2g}"]


def _seconds(model: Model, factors: list[Fraction], out: Path) -> float:
    start = time.perf_counter()
    sweep(model, {"demand_factor": factors}, out, method="min-cut", jobs=1)
    return time.perf_counter() - start
