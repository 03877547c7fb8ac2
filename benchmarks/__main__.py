"""Run the suites and print Markdown tables."""

import argparse
import os
import platform
from collections.abc import Callable, Iterator
from pathlib import Path

from exactctm import Model, example, load

Suite = Callable[[dict[str, Model]], Iterator[list[object]]]


def all_suites() -> dict[str, Suite]:
    """Imported here, so that the processes which are timed do not load them all."""
    from benchmarks import (
        critical_values,
        days,
        days_and_meters,
        delay_bounds,
        formulas,
        loading,
        min_cut,
        reliability,
        remedies,
        simulation,
        suites,
        sweeps,
    )

    single: list[Suite] = [
        min_cut.everywhere,
        min_cut.incident_growth,
        critical_values.critical_values,
        delay_bounds.delay_bounds,
        formulas.formulas,
        formulas.day_sensitivities,
        loading.loading,
        loading.logs,
        sweeps.sweeps,
    ]
    found = {suite.__name__: suite for suite in single}
    for module in (suites, simulation, days_and_meters, days, reliability, remedies):
        found |= module.SUITES
    return found


def read_corridors(folder: Path) -> dict[str, Model]:
    """The roads with constant demand: the shortest first, and those with too many modes to list last."""
    paths = [path for path in folder.rglob("*.toml") if path.parent.name != "day"]
    found = {path.relative_to(folder).with_suffix("").as_posix(): load(path) for path in paths}
    found = found or {name: example(name) for name in ("corridor", "everywhere")}
    return dict(sorted(found.items(), key=lambda item: (not item[1].listed, item[1].cells, item[0])))


def main() -> None:
    suites = all_suites()
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("--only", nargs="+", choices=suites, default=list(suites))
    parser.add_argument(
        "--corridors",
        type=Path,
        default=Path(__file__).resolve().parents[2] / "shared" / "corridors",
        help="a folder of model files; without it, two shipped roads are used",
    )
    options = parser.parse_args()
    corridors = read_corridors(options.corridors)
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in options.only:
        print(f"\n## {name}\n\n{suites[name].__doc__}\n")
        for number, row in enumerate(suites[name](corridors)):
            print("| " + " | ".join(map(str, row)) + " |", flush=True)
            if not number:
                print("|---" * len(row) + "|")


if __name__ == "__main__":
    main()
