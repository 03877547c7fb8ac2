"""Run the suites and print Markdown tables."""

import argparse
import os
import platform
from pathlib import Path

from exactctm import example, load


def main() -> None:
    from benchmarks.suites import SUITES

    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("--only", nargs="+", choices=SUITES, default=list(SUITES))
    parser.add_argument(
        "--corridors",
        type=Path,
        default=Path(__file__).resolve().parents[2] / "shared" / "corridors",
        help="a folder of model files; without it, the shipped corridor is used",
    )
    options = parser.parse_args()
    found = {path.stem: load(path) for path in options.corridors.glob("*.toml")} or {
        "corridor": example("corridor")
    }
    corridors = dict(sorted(found.items(), key=lambda item: (item[1].cells, item[0])))
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in options.only:
        print(f"\n## {name}\n\n{SUITES[name].__doc__}\n")
        for number, row in enumerate(SUITES[name](corridors)):
            print("| " + " | ".join(map(str, row)) + " |", flush=True)
            if not number:
                print("|---" * len(row) + "|")


if __name__ == "__main__":
    main()
