"""Time limits, progress messages, and why a search or a simulation stopped short."""

import copy
import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from enum import StrEnum

from exactctm.errors import InputError

Progress = Callable[[str], None]
DEFAULT_TIME_LIMIT = 300.0


class Stop(StrEnum):
    """Why a search or a simulation ended before it reached its aim. Results hold it as `stop`.

    Attributes:
        TIME_LIMIT: The time limit ran out.
        INTERRUPTED: Ctrl-C was pressed.
        OUT_OF_MEMORY: The machine's memory ran out.
        METHOD: The chosen method goes no further.
        TOO_LARGE: The model is too large for the next method.
        NO_PROGRESS: More work no longer improved the result.
        SOLVER_FAILED: The numerical solver gave no usable solution.
        REJECTED: The checker did not accept a proof that was found, so its bound was dropped.
    """

    TIME_LIMIT = "time-limit"
    INTERRUPTED = "interrupted"
    OUT_OF_MEMORY = "out-of-memory"
    METHOD = "method"
    TOO_LARGE = "too-large"
    NO_PROGRESS = "no-progress"
    SOLVER_FAILED = "solver-failed"
    REJECTED = "rejected"


@dataclass(frozen=True)
class Obstacle:
    """A `Stop` for programs to test, and the same in words, with its details, for people to read."""

    stop: Stop
    reason: str


class OutOfTime(Exception):
    """Raised by `Budget.tick`, and caught by `Budget.guard`."""


class Budget:
    """The clock of one search, and the reason why it ended early, if it did."""

    def __init__(self, time_limit: float = DEFAULT_TIME_LIMIT, progress: Progress | None = None) -> None:
        if math.isnan(time_limit) or time_limit < 0:
            raise InputError(f"time limit: {time_limit} is not a number of seconds, zero or more")
        self.time_limit = time_limit
        self.obstacle: Obstacle | None = None
        self._deadline = time.monotonic() + time_limit
        self._progress = progress

    @property
    def stop(self) -> Stop | None:
        return None if self.obstacle is None else self.obstacle.stop

    @property
    def stopped(self) -> str | None:
        """`stop` in words."""
        return None if self.obstacle is None else self.obstacle.reason

    @property
    def interrupted(self) -> bool:
        return self.stop is Stop.INTERRUPTED

    @property
    def remaining(self) -> float:
        return max(0.0, self._deadline - time.monotonic())

    def tick(self) -> None:
        """Leave the enclosing `guard` if the time is up."""
        if self.remaining <= 0:
            raise OutOfTime

    def reserve(self, seconds: float) -> None:
        """End the search that much sooner, to leave time for checking what it found."""
        self._deadline -= seconds

    def silent(self) -> "Budget":
        """The same clock without messages, for a search within a search."""
        inner = copy.copy(self)
        inner._progress = None
        return inner

    def say(self, message: str) -> None:
        if self._progress:
            self._progress(message)

    @contextmanager
    def guard(self) -> Iterator[None]:
        """End the block quietly on the time limit, Ctrl-C or lack of memory, and record which."""
        try:
            yield
        except OutOfTime:
            self.obstacle = Obstacle(Stop.TIME_LIMIT, f"the time limit of {self.time_limit:g} s ran out")
        except KeyboardInterrupt:
            self.obstacle = Obstacle(Stop.INTERRUPTED, "the search was interrupted")
        except MemoryError:
            self.obstacle = Obstacle(Stop.OUT_OF_MEMORY, "the search ran out of memory")
