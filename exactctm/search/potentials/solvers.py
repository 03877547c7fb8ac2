"""Solving a programme: Clarabel for short roads and as the fallback, the banded method for long ones."""

import signal
import threading
from collections.abc import Callable
from functools import cache
from typing import Any

import clarabel
import numpy as np
from scipy import sparse
from threadpoolctl import ThreadpoolController

from exactctm.progress import Budget
from exactctm.search.potentials import banded
from exactctm.search.potentials.failures import ProgrammeTooLarge, SolverFailure
from exactctm.search.potentials.programme import Array, Programme

_SHORT_ROAD = 3  # cells
_MAX_ENTRIES = 70_000_000  # keeps a search within 4 GB
_MAX_BAND_FLOPS = 2e11
_MAX_CLARABEL_ROWS = 150_000  # its set-up cannot be interrupted
TooLarge = ProgrammeTooLarge


def solve(programme: Programme, cells: int, enough: Callable[[float, float], bool], budget: Budget) -> Array:
    """`enough(objective, gap)`, in vehicles per hour, may end the banded method early."""
    rows, unknowns = programme.matrix.shape
    width = banded.bandwidth(programme.matrix)
    products = int((np.diff(programme.matrix.indptr).astype(np.int64) ** 2).sum()) // 2
    fits = max(unknowns * width, products) <= _MAX_ENTRIES and unknowns * width**2 <= _MAX_BAND_FLOPS
    if fits and (cells > _SHORT_ROAD or rows > _MAX_CLARABEL_ROWS):
        solution, gap = programme.start, np.inf
        with _thread_pools().limit(limits=1), np.errstate(all="ignore"):  # threads slow narrow bands down
            for solution, gap in banded.iterates(programme):
                budget.tick()
                if gap < 1e-8 or enough(solution[-1] * programme.unit, gap * programme.unit):
                    return solution
        if gap < 1e-3 or rows > _MAX_CLARABEL_ROWS:
            return solution
    elif rows > _MAX_CLARABEL_ROWS:
        raise ProgrammeTooLarge
    return _with_clarabel(programme, budget)


@cache
def _thread_pools() -> Any:
    return ThreadpoolController()


def _with_clarabel(programme: Programme, budget: Budget) -> Array:
    rows, unknowns = programme.matrix.shape
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads, settings.direct_solve_method = False, 1, "qdldl"
    settings.time_limit = budget.remaining
    cost = np.zeros(unknowns)
    cost[-1] = 1
    problem = (sparse.csc_matrix((unknowns, unknowns)), cost, programme.matrix.tocsc(), programme.bound)
    solver = clarabel.DefaultSolver(*problem, [clarabel.NonnegativeConeT(rows)], settings)

    # Clarabel swallows an exception raised in its callback, so Ctrl-C is noted and raised afterwards.
    interrupts: list[int] = []
    solver.set_termination_callback(lambda _: bool(interrupts))
    on_main_thread = threading.current_thread() is threading.main_thread()
    defer = on_main_thread and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if defer:
        signal.signal(signal.SIGINT, lambda number, _: interrupts.append(number))
    try:
        result = solver.solve()
    finally:
        if defer:
            signal.signal(signal.SIGINT, signal.default_int_handler)
    if interrupts:
        raise KeyboardInterrupt
    budget.tick()
    solution = np.array(result.x)
    if "Infeasible" in str(result.status) or not np.isfinite(solution).all():
        raise SolverFailure(str(result.status))
    return solution
