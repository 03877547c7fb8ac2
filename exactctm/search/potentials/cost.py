"""Refusing a task of an attempt before it starts, when it would not fit in memory or in the time left.

The clock is read only between tasks, so a task that cannot be interrupted is judged by an estimate. The
estimates are seconds of one core of an ordinary machine, and need be right only within a factor of two.
"""

from typing import Any

import numpy as np

from exactctm.progress import Budget
from exactctm.search.potentials.failures import ProgrammeTooLarge

_GRACE_SECONDS = 3.0  # by which a search may pass its time limit

_MAX_PAIRS = 1_000_000  # of neighbouring states; building that many rows takes about a gigabyte
_MODES_IN_A_ROW = 8  # with more modes the rows grow longer, so a pair counts in proportion
_MAX_BAND_ENTRIES = 70_000_000  # keeps a search within 4 GB
_MAX_BAND_FLOPS = 2e11  # of one factorisation; a solution needs dozens, so more would take many minutes
_MAX_CLARABEL_ROWS = 150_000  # beyond this, its factors fill in and a solution takes many minutes

_MESH_SECONDS_PER_CELL = 3e-4  # closing the grids, in rationals
_EXACT_SECONDS_PER_CELL = 4e-4  # the checker closes the grids again, and reads the box and the slopes
_EXACT_SECONDS_PER_PAIR = 1.2e-6  # a pair of states in the checker's dynamic programme
_EXACT_PASSES = 2  # a potential is evaluated by the search, and again when its certificate is issued
_FLOPS_PER_SECOND = 2.5e10  # LAPACK on a wide band
_CLARABEL_SECONDS_PER_SQUARED_ENTRY = 1e-12  # the ordering in its set-up is quadratic where rows are long


def require_affordable_road(cells: int, modes: int, budget: Budget) -> None:
    """Before any work: even the coarsest mesh has three states in each cell after the first."""
    _require_few_pairs(modes * 9 * max(0, cells - 2) // 2, modes)
    _require_time((_MESH_SECONDS_PER_CELL + _EXACT_PASSES * _EXACT_SECONDS_PER_CELL) * cells, budget)


def require_affordable_mesh(cells: int, modes: int, pairs: int, budget: Budget) -> None:
    """The mesh's programme must fit in memory, and time must be left to check a potential on it."""
    _require_few_pairs(pairs, modes)
    exact_seconds = _EXACT_SECONDS_PER_CELL * cells + _EXACT_SECONDS_PER_PAIR * pairs
    _require_time(_EXACT_PASSES * exact_seconds, budget)


def fits_banded_method(matrix: Any, bandwidth: int, budget: Budget) -> bool:
    unknowns = matrix.shape[1]
    row_sizes = np.diff(matrix.indptr).astype(np.int64)
    products = int((row_sizes**2).sum()) // 2  # of two entries of one row; the method stores them all
    flops = unknowns * bandwidth**2
    small = max(unknowns * bandwidth, products) <= _MAX_BAND_ENTRIES and flops <= _MAX_BAND_FLOPS
    return bool(small and _in_time(flops / _FLOPS_PER_SECOND, budget))


def fits_clarabel(matrix: Any, budget: Budget) -> bool:
    set_up_seconds = _CLARABEL_SECONDS_PER_SQUARED_ENTRY * int(matrix.nnz) ** 2
    return bool(matrix.shape[0] <= _MAX_CLARABEL_ROWS and _in_time(set_up_seconds, budget))


def _require_few_pairs(pairs: int, modes: int) -> None:
    if pairs * max(1, modes // _MODES_IN_A_ROW) > _MAX_PAIRS:
        raise ProgrammeTooLarge


def _require_time(seconds: float, budget: Budget) -> None:
    budget.tick()
    if not _in_time(seconds, budget):
        raise ProgrammeTooLarge(f"a potential for this model needs more than {budget.time_limit:g} s")


def _in_time(seconds: float, budget: Budget) -> bool:
    return seconds <= budget.remaining + _GRACE_SECONDS
