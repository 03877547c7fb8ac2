"""Check every step, or the named ones, and print a table. The exit status is 1 on a fault or "unknown"."""

import argparse
import pkgutil
import sys
from collections.abc import Sequence
from importlib import import_module

from exactctm.reports.blocks import Table
from proofs_checks import steps
from proofs_checks.obligations import Obligation

STEPS = [module.name for module in pkgutil.iter_modules(steps.__path__)]


def obligations(step: str) -> list[Obligation]:
    return list(import_module(f"{steps.__name__}.{step}").obligations())


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m proofs_checks", description=__doc__)
    parser.add_argument("steps", nargs="*", metavar="STEP", help=", ".join(STEPS))
    chosen = parser.parse_args(arguments).steps or STEPS
    if unknown := [step for step in chosen if step not in STEPS]:
        parser.error(f"{unknown[0]!r} is not a step; choose from {', '.join(STEPS)}")
    rows, reasons = [], []
    for step in chosen:
        for obligation in obligations(step):
            faults = obligation.faults()
            reasons += [f"{step}: {obligation.name}: {fault}" for fault in faults]
            result = "FAILED" if faults else "proved"
            rows.append([step, obligation.name, obligation.tool, str(len(obligation.needs)), result])
    print(Table(["step", "statement", "tool", "needs", "result"], rows).text())
    proved = sum(row[-1] == "proved" for row in rows)
    print(f"\n{proved} of {len(rows)} statements proved.")
    print("'needs' counts the hypotheses that must each give a counterexample when dropped.")
    for reason in reasons:
        print(reason, file=sys.stderr)
    return 1 if reasons else 0


if __name__ == "__main__":
    sys.exit(main())
