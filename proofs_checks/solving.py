"""Asking z3 so that the answer depends on neither the clock nor earlier questions."""

from collections.abc import Sequence
from itertools import product
from typing import Any, Literal

import z3

Answer = Literal["sat", "unsat", "unknown"]

# Two unlike procedures take turns, with new seeds and more of z3's own work units each round.
PROCEDURES = ("qfnra-nlsat", "smt")
WORK_LIMITS = (100_000, 200_000, 400_000, 1_000_000, 3_000_000, 10_000_000)
# For the loops in which z3 does not count its work. No question comes near it, even on a busy machine.
_BACKSTOP_MILLISECONDS = 60_000


def solve(formulas: Sequence[Any], cases: Sequence[Any] = (True,)) -> tuple[Answer, str]:
    """Whether real numbers satisfy all the formulas and one of the cases, and if so which."""
    undecided = [z3.And(*formulas, case) for case in cases]
    for (seed, work), procedure in product(enumerate(WORK_LIMITS), PROCEDURES):
        asked, undecided = undecided, []
        for question in asked:
            answer, values = _ask(question, procedure, seed, work)
            if answer == "sat":
                return answer, values
            if answer == "unknown":
                undecided.append(question)
    return ("unknown" if undecided else "unsat"), ""


def _ask(question: Any, procedure: str, seed: int, work: int) -> tuple[Answer, str]:
    context = z3.Context()
    question = question.translate(context)
    seeded = {"random_seed": seed} if procedure == "smt" else {"seed": seed, "shuffle_vars": seed > 0}
    solver = z3.With(z3.Tactic(procedure, context), **seeded, ctx=context).solver()
    solver.set(rlimit=work, timeout=_BACKSTOP_MILLISECONDS)
    solver.add(question)
    answer = solver.check()
    if answer == z3.unsat:
        return "unsat", ""
    if answer == z3.sat and z3.is_true(solver.model().eval(question, model_completion=True)):
        values = solver.model()
        return "sat", "[" + ", ".join(f"{name} = {values[name]}" for name in values if not name.arity()) + "]"
    return "unknown", ""
