"""Asking z3 so that the answer depends on neither the clock nor earlier questions."""

from collections.abc import Sequence
from itertools import product
from typing import Any, Literal

import z3

Answer = Literal["sat", "unsat", "unknown"]

# Two unlike procedures take turns, with new seeds and more of z3's own work units each round.
PROCEDURES = ("smt", "qfnra-nlsat")
WORK_LIMITS = (30_000, 100_000, 300_000, 1_000_000, 3_000_000, 10_000_000)
_BACKSTOP_MILLISECONDS = 20_000  # for the loops in which z3 does not count its work


def solve(formulas: Sequence[Any]) -> tuple[Answer, str]:
    """Whether real numbers satisfy all the formulas, and if so which."""
    for (seed, work), procedure in product(enumerate(WORK_LIMITS), PROCEDURES):
        context = z3.Context()
        whole = z3.And(*formulas).translate(context)
        seeded = {"random_seed": seed} if procedure == "smt" else {"seed": seed, "shuffle_vars": seed > 0}
        solver = z3.With(z3.Tactic(procedure, context), **seeded, ctx=context).solver()
        solver.set(rlimit=work, timeout=_BACKSTOP_MILLISECONDS)
        solver.add(whole)
        answer = solver.check()
        if answer == z3.unsat:
            return "unsat", ""
        if answer == z3.sat and z3.is_true(solver.model().eval(whole, model_completion=True)):
            return "sat", " ".join(str(solver.model()).split())
    return "unknown", ""
