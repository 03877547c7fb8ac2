"""Boxes of densities, and the test that a user's box is invariant (Proposition 2)."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from math import inf
from typing import Any

from exactctm.errors import InputError
from exactctm.model.access import cell_label, require_listed, road_of
from exactctm.model.corridor import Model
from exactctm.model.numbers import NumberLike, rational_at, stated, to_json

_UNBOUNDED = ("inf", "infinity", "none", "null", "unbounded")


@dataclass(frozen=True, init=False)
class Box:
    """The least and greatest density of each cell. None, or infinity, is unbounded.

    Args:
        lower: The least density of each cell, upstream first.
        upper: The greatest. The first cell holds the upstream queue, so it must be unbounded.

    Attributes:
        lower: The same, as fractions.
        upper: The same, as fractions, with None for unbounded.

    Raises:
        InputError: If a density is not a number.

    >>> Box([36, 38.75], ["inf", 200]).to_json()
    {'lower': ['36', '155/4'], 'upper': [None, '200']}
    """

    lower: tuple[Fraction, ...]
    upper: tuple[Fraction | None, ...]

    def __init__(self, lower: Iterable[NumberLike], upper: Iterable[NumberLike | None]) -> None:
        lows = (rational_at(f"box, lower density of cell {k}", value) for k, value in enumerate(lower, 1))
        object.__setattr__(self, "lower", tuple(lows))
        object.__setattr__(self, "upper", tuple(_top(k, value) for k, value in enumerate(upper, 1)))

    def to_json(self) -> dict[str, Any]:
        """The box as results and certificates hold it.

        Returns:
            The lists `lower` and `upper`, with exact numbers as text.
        """
        return {"lower": to_json(self.lower), "upper": to_json(self.upper)}


def _top(cell: int, value: NumberLike | None) -> Fraction | None:
    spelled = isinstance(value, str) and value.strip().lower() in _UNBOUNDED
    if value is None or spelled or value == inf:
        return None
    return rational_at(f"box, upper density of cell {cell}", value)


def require_invariant(model: Model, box: Box) -> None:
    """Refuse a box that trajectories leave, naming the face, the mode and a point at which they do."""
    if not isinstance(box, Box):
        raise InputError("box: expected a Box(lower, upper)")
    require_listed(model, "box: your own box is tested mode by mode")
    if not len(box.lower) == len(box.upper) == model.cells:
        raise InputError(f"box: expected a lower and an upper density for each of the {model.cells} cells")
    if box.upper[0] is not None:
        raise InputError("box: cell 1 holds the upstream queue, so its upper density must be unbounded (inf)")
    for k, (low, high) in enumerate(zip(box.lower, box.upper)):
        if low < 0 or (high is not None and high < low):
            raise InputError(f"box: cell {k + 1} needs 0 <= lower <= upper")
    road = road_of(model)
    # A cell's gain grows with its neighbours' densities, so two corners hold the worst point of every face.
    far = [max(low, road.critical_density(k), road.jam_density[k]) for k, low in enumerate(box.lower)]
    top = [beyond if high is None else high for high, beyond in zip(box.upper, far)]
    for mode in model.mode_names:
        for side, corner in (("lower", box.lower), ("upper", top)):
            for k, change in enumerate(model.vector_field(mode, corner)):
                if change < 0 if side == "lower" else change > 0 and box.upper[k] is not None:
                    raise InputError(
                        f"box: not invariant on the {side} face of {cell_label(model, k)}: in mode {mode!r}, "
                        f"at the point ({', '.join(map(stated, corner))}), its density "
                        f"{'falls' if change < 0 else 'rises'} by {stated(abs(change))} an hour"
                    )
