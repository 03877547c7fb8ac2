"""The two ways in which an attempt at a potential may rightly fail. Any other exception is a bug.

This module imports nothing, so that a caller can catch these without loading the solvers.
"""


class ProgrammeTooLarge(Exception):
    """The linear programme would not fit in time or memory. The message says which, as a clause."""

    def __init__(self, why: str = "the model has too many cells and modes for a potential") -> None:
        super().__init__(why)


class SolverFailure(Exception):
    """The numerical solver gave no usable solution. The message says how it failed."""
