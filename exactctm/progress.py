"""Time limits and progress messages for long searches."""

import copy
import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from exactctm.errors import InputError

Progress = Callable[[str], None]
DEFAULT_TIME_LIMIT = 300.0
INTERRUPTED = "the search was interrupted"


class OutOfTime(Exception):
    """Raised by `Budget.tick`, and caught by `Budget.guard`."""


class Budget:
    """The clock of one search, and the reason why it ended early, if it did."""

    def __init__(self, time_limit: float = DEFAULT_TIME_LIMIT, progress: Progress | None = None) -> None:
        if math.isnan(time_limit) or time_limit < 0:
            raise InputError(f"time limit: {time_limit} is not a number of seconds, zero or more")
        self.time_limit = time_limit
        self.stopped: str | None = None
        self._deadline = time.monotonic() + time_limit
        self._progress = progress

    @property
    def interrupted(self) -> bool:
        return self.stopped == INTERRUPTED

    @property
    def remaining(self) -> float:
        return max(0.0, self._deadline - time.monotonic())

    def tick(self) -> None:
        """Leave the enclosing `guard` if the time is up."""
        if self.remaining <= 0:
            raise OutOfTime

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
            self.stopped = f"the time limit of {self.time_limit:g} s ran out"
        except KeyboardInterrupt:
            self.stopped = INTERRUPTED
        except MemoryError:
            self.stopped = "the search ran out of memory"
