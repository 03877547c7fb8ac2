"""The model files that ship with the package."""

from pathlib import Path
from typing import overload

from exactctm.errors import InputError
from exactctm.io.readers import load
from exactctm.model.corridor import Model
from exactctm.model.numbers import quoted


def example_paths() -> dict[str, Path]:
    return {path.stem: path for path in sorted(Path(__file__).parent.glob("*.toml"))}


def example_path(name: str) -> Path:
    paths = example_paths()
    if (key := str(name).removesuffix(".toml")) not in paths:
        raise InputError(f"there is no example {quoted(name)}; the examples are {', '.join(paths)}")
    return paths[key]


@overload
def example(name: None = None) -> dict[str, Model]: ...
@overload
def example(name: str) -> Model: ...
def example(name: str | None = None) -> Model | dict[str, Model]:
    """A shipped model, or without a name all of them by name.

    Args:
        name: One of those that `exactctm example` lists, such as "example2" or "everywhere".

    Returns:
        That model. Without a name, a dictionary from each name to its model.

    Raises:
        InputError: If there is no example of that name.

    >>> example("example2").inflow
    (Fraction(3600, 1), Fraction(600, 1))
    """
    return (
        {key: load(path) for key, path in example_paths().items()}
        if name is None
        else load(example_path(name))
    )
