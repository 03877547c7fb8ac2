"""How one attempt at a potential fails, keeps to its time, and behaves inside a caller's program."""

import queue
import signal
import threading
import time
from contextlib import contextmanager
from fractions import Fraction

import numpy as np
import pytest
from helpers import long_road, paper_road
from threadpoolctl import threadpool_info, threadpool_limits

from exactctm import example
from exactctm.model.access import road_of
from exactctm.model.algebra import EXACT
from exactctm.model.road import Road
from exactctm.progress import Budget
from exactctm.search.potentials import attempt as potentials
from exactctm.search.potentials import banded, cost, solvers
from exactctm.search.potentials.failures import ProgrammeTooLarge, SolverFailure

SHORT = road_of(example("example1"))
LONG = road_of(long_road(6))


def attempt(road, seconds=300, enough=lambda *_: False):
    return potentials.attempt(road, True, 0, 0, enough, Budget(seconds))


def raising(error):
    def fail(*_):
        raise error

    return fail


@pytest.mark.parametrize(
    ("road", "owner", "name"), [(SHORT, solvers.clarabel, "DefaultSolver"), (LONG, banded, "_assembly")]
)
def test_a_programming_error_is_no_solver_failure(monkeypatch, road, owner, name):
    monkeypatch.setattr(owner, name, raising(TypeError("a bug")))
    with pytest.raises(TypeError, match="a bug"):
        attempt(road)


def test_a_failed_factorisation_is_a_solver_failure(monkeypatch):
    monkeypatch.setattr(banded.lapack, "dpbtrf", lambda band, **_: (band, 1))
    monkeypatch.setattr(cost, "fits_clarabel", lambda *_: False)
    with pytest.raises(SolverFailure, match="could not be factored"):
        attempt(LONG)


def test_a_solution_that_is_no_potential_is_a_solver_failure(monkeypatch):
    monkeypatch.setattr(potentials, "solve", lambda programme, *_: np.zeros(len(programme.start)))
    with pytest.raises(SolverFailure, match="last-slope-positive"):
        attempt(road_of(example("baseline").with_values(drop=6000)))


@pytest.mark.parametrize(
    "model",
    [
        paper_road(capacity=[[6000, 6000], [3000, 6000]], inflow=[1000, 0], length=Fraction(1, 10**90)),
        long_road(200, ratio="0.01"),
    ],
)
def test_numbers_beyond_floats_are_a_solver_failure(model):
    with pytest.raises(SolverFailure, match="floating point"):
        attempt(road_of(model))


@pytest.mark.parametrize(
    ("cells", "modes", "seconds", "words"),
    [
        (134, 403, 300, "too many cells and modes"),
        (10_000, 1024, 300, "too many cells and modes"),
        (10_000, 2, 5, "needs more than 5 s"),
    ],
)
def test_a_huge_road_is_refused_before_its_numbers_are_read(cells, modes, seconds, words):
    unread = Road(EXACT, [None] * cells, (), (), (), (), (), [None] * modes, ())
    with pytest.raises(ProgrammeTooLarge, match=words):
        attempt(unread, seconds)


def test_a_slow_set_up_is_left_to_the_other_solver(monkeypatch):
    expected = attempt(SHORT).threshold
    monkeypatch.setattr(cost, "_CLARABEL_SECONDS_PER_SQUARED_ENTRY", 1)
    monkeypatch.setattr(solvers.clarabel, "DefaultSolver", raising(AssertionError))
    assert attempt(SHORT).threshold == pytest.approx(expected, rel=1e-5)
    monkeypatch.setattr(cost, "_FLOPS_PER_SECOND", 1e-3)
    with pytest.raises(ProgrammeTooLarge):
        attempt(SHORT)


@pytest.mark.skipif(not hasattr(signal, "SIGALRM"), reason="this system has no SIGALRM")
def test_an_exception_from_a_signal_handler_stops_clarabel(monkeypatch):
    real, answers = solvers.clarabel.DefaultSolver, queue.SimpleQueue()

    class Alarmed:
        """Clarabel itself, with the alarm going off while it is in its callback."""

        def __init__(self, *problem):
            self.solver = real(*problem)
            self.solve = self.solver.solve

        def set_termination_callback(self, callback):
            def alarmed(info):
                signal.raise_signal(signal.SIGALRM)
                deadline = time.monotonic() + 5
                while not callback(info) and time.monotonic() < deadline:
                    time.sleep(0.01)
                answers.put(callback(info))
                return True

            self.solver.set_termination_callback(alarmed)

    monkeypatch.setattr(solvers.clarabel, "DefaultSolver", Alarmed)
    before = signal.signal(signal.SIGALRM, raising(TimeoutError))
    try:
        with pytest.raises(TimeoutError):
            attempt(SHORT)
    finally:
        signal.signal(signal.SIGALRM, before)
    assert answers.get(timeout=30) is True


def blas_threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


def test_blas_has_one_thread_while_it_factors(monkeypatch):
    real, while_factoring = banded.lapack.dpbtrf, set()

    def factor(*arguments, **options):
        while_factoring.update(blas_threads())
        return real(*arguments, **options)

    monkeypatch.setattr(banded.lapack, "dpbtrf", factor)
    with threadpool_limits(2):
        attempt(LONG, enough=lambda *_: True)
        assert (while_factoring, blas_threads()) == ({1}, {2})


class SharedPool:
    """A pool of the whole process. Only the newest threadpoolctl keeps a second thread from changing one."""

    threads = 8

    @contextmanager
    def limit(self, limits):
        before, self.threads = self.threads, limits
        yield
        self.threads = before


def test_overlapping_searches_restore_the_threads_of_blas(monkeypatch):
    """The first search to start is the first to end, which is the order that nested limits get wrong."""
    pool = SharedPool()
    monkeypatch.setattr(solvers, "_thread_pools", lambda: pool)
    first_in, second_in, first_out = threading.Event(), threading.Event(), threading.Event()

    def search(arrived, awaited):
        def enough(*_):
            arrived.set()
            return awaited.wait(30)

        attempt(LONG, enough=enough)

    first = threading.Thread(target=search, args=(first_in, second_in))
    second = threading.Thread(target=search, args=(second_in, first_out))
    first.start()
    assert first_in.wait(30)
    second.start()
    first.join()
    first_out.set()
    second.join()
    assert second_in.is_set() and pool.threads == 8
