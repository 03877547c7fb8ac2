"""Compiling the inner loops with Numba, which no other module imports."""

import hashlib
import inspect
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile

Function = TypeVar("Function", bound=Callable[..., Any])

# Fast arithmetic lets sums and minima use vector instructions. It assumes that no value is infinite.
# The loops allocate nothing, so they do without Numba's reference counts, which cost time.
_OPTIONS = {"fastmath": True, "error_model": "numpy", "nogil": True, "_nrt": False}


def compiled(function: Function) -> Function:
    """Compile on first call, and keep the machine code for later runs.

    Numba keeps it beside the source or, if that folder is read-only, in the user's cache folder. A compiled
    function may call others of its own folder only, since a change elsewhere would go unnoticed.
    """
    dispatcher = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError, OSError):  # neither folder can be written, so each run compiles anew
        dispatcher._cache = _Cache(function)  # noqa: SLF001, as Numba offers no other way
    return cast(Function, dispatcher)


class _Cache(FunctionCache):  # type: ignore[misc]
    """Numba's own cache fails on a damaged file or a full disk, and watches one file but not the options."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        sources = sorted(Path(inspect.getfile(function)).parent.glob("*.py"))
        digest = hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()
        stamp = (digest, sorted(_OPTIONS.items()))
        self._cache_file = IndexDataCacheFile(self.cache_path, self._impl.filename_base, stamp)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # unpickling a damaged file can raise anything
            return self._forget()

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception:  # the index may now point to older code
            self._forget()

    def _forget(self) -> None:
        with suppress(OSError):
            self.flush()
