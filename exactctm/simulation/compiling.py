"""Compiling the inner loops with Numba, which no other module imports."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Fast arithmetic lets sums and minima use vector instructions. It assumes that no value is infinite.
_OPTIONS = {"fastmath": True, "error_model": "numpy", "nogil": True}


def compiled(function: Function) -> Function:
    """Compile on first call, and keep the machine code for later runs.

    Numba keeps it beside the source or, if that folder is read-only, in the user's cache folder. It
    notices changes to the function's own file only, so a compiled function calls none in another file.
    """
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # neither folder can be written, so each run compiles anew
        return cast(Function, numba.njit(**_OPTIONS)(function))
