"""The one exception that bad input raises."""


class InputError(ValueError):
    """Input that cannot be used. The message names the place and the cause, with one argument to a line."""

    def __str__(self) -> str:
        return "\n".join(map(str, self.args))
