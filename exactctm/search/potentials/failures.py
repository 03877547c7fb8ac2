"""The two ways in which an attempt at a potential may rightly fail. Any other exception is a bug.

This module imports nothing, so that a caller can catch these without loading the solvers.
"""


class ProgrammeTooLarge(Exception):
    """The linear programme would not fit in time or memory."""


class SolverFailure(Exception):
    """The numerical solver gave no usable solution. The message says how it failed."""
