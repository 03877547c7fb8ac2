"""Solving a programme: Clarabel for short roads and as the fallback, the banded method for long ones.

The gap of a solution is an estimate of how far its objective lies above the least, in the programme's unit.
"""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import cache
from typing import Any

import clarabel
import numpy as np
from scipy import sparse
from threadpoolctl import ThreadpoolController

from exactctm.progress import Budget
from exactctm.search.potentials import banded, cost
from exactctm.search.potentials.failures import ProgrammeTooLarge, SolverFailure
from exactctm.search.potentials.programme import Programme
from exactctm.search.potentials.unknowns import Array

Enough = Callable[[float, float], bool]

_SHORT_ROAD = 3  # cells; up to here the band is as wide as the matrix, and a general solver is faster
_SOLVED_GAP = 1e-8  # as fine as the slopes are rounded
_USABLE_GAP = 1e-3  # a tenth of a percent of capacity: Clarabel could add little to such a solution
_WAKE_SECONDS = 0.1  # a wait without a timeout is deaf to Ctrl-C on Windows

_blas_lock = threading.Lock()


def solve(programme: Programme, cells: int, enough: Enough, budget: Budget) -> Array:
    """`enough(objective, gap)`, in vehicles per hour, may end the banded method early.

    Raises `ProgrammeTooLarge` if neither solver can take the programme, and `SolverFailure` if neither
    gives a solution.
    """
    fits_clarabel = cost.fits_clarabel(programme.matrix, budget)
    if fits_clarabel and cells <= _SHORT_ROAD:
        return _with_clarabel(programme, budget)
    if not cost.fits_banded_method(programme.matrix, banded.bandwidth(programme.matrix), budget):
        if fits_clarabel:
            return _with_clarabel(programme, budget)
        raise ProgrammeTooLarge("the linear programme is too large to solve in the time and memory allowed")

    solution, gap = None, np.inf
    for solution, gap in _banded_iterates(programme, budget):
        if gap < _SOLVED_GAP or enough(solution[-1] * programme.unit, gap * programme.unit):
            return solution
    if fits_clarabel and not gap < _USABLE_GAP:
        return _with_clarabel(programme, budget)
    if solution is None:
        raise SolverFailure("the normal equations could not be factored")
    return solution


def _banded_iterates(programme: Programme, budget: Budget) -> Iterator[tuple[Array, float]]:
    iterates = banded.iterates(programme)
    while True:
        with _one_blas_thread(budget), np.errstate(all="ignore"):
            iterate = next(iterates, None)
        budget.tick()
        if iterate is None:
            return
        yield iterate


@contextmanager
def _one_blas_thread(budget: Budget) -> Iterator[None]:
    """Threads slow narrow bands down.

    The limit belongs to the whole process, so searches in several threads take turns at it. Otherwise one
    would take the other's limit for the user's setting, and restore that.
    """
    while not _blas_lock.acquire(timeout=_WAKE_SECONDS):
        budget.tick()
    try:
        with _thread_pools().limit(limits=1):
            yield
    finally:
        _blas_lock.release()


@cache
def _thread_pools() -> Any:
    return ThreadpoolController()


def _with_clarabel(programme: Programme, budget: Budget) -> Array:
    """Clarabel runs in a thread of its own, because it swallows any exception raised in its callback.

    Python runs signal handlers in the main thread only. So Ctrl-C, or an exception from a caller's own
    handler, is raised here in the wait, and Clarabel is then told to stop.
    """
    abandoned = threading.Event()
    with ThreadPoolExecutor(max_workers=1) as thread:
        try:
            running = thread.submit(_run_clarabel, programme, budget.remaining, abandoned)
            while not wait([running], timeout=_WAKE_SECONDS).done:
                budget.tick()
        finally:
            abandoned.set()
    budget.tick()
    result = running.result()
    if "Infeasible" in str(result.status):  # it never is: the start is feasible, and the slopes are limited
        raise SolverFailure(f"Clarabel ended with the status {result.status}")
    return np.array(result.x)


def _run_clarabel(programme: Programme, seconds: float, abandoned: threading.Event) -> Any:
    rows, unknowns = programme.matrix.shape
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.max_threads = 1
    settings.direct_solve_method = "qdldl"
    settings.time_limit = seconds
    quadratic_cost, linear_cost = sparse.csc_matrix((unknowns, unknowns)), np.zeros(unknowns)
    linear_cost[-1] = 1
    constraints = (programme.matrix.tocsc(), programme.bound, [clarabel.NonnegativeConeT(rows)])
    try:
        solver = clarabel.DefaultSolver(quadratic_cost, linear_cost, *constraints, settings)
        solver.set_termination_callback(lambda _: abandoned.is_set())
        return solver.solve()
    except BaseException as error:
        # A panic in Rust code arrives as a class that is no Exception, and that cannot be imported.
        if type(error).__name__ != "PanicException":
            raise
        raise SolverFailure(f"Clarabel panicked: {error}") from None
