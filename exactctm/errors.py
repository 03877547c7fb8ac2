"""The one exception that bad input raises."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Input that cannot be used. The message names the place and the cause, with one argument to a line."""

    def __str__(self) -> str:
        return "\n".join(map(str, self.args))


@contextmanager
def errors_at(place: str) -> Iterator[None]:
    """Name the place in any `InputError` raised within. Code that runs for each number uses a plain `try`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
