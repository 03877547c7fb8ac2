"""The result of `certify_range`."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from exactctm.certificates import Certificate
from exactctm.model.corridor import Model
from exactctm.model.numbers import to_json
from exactctm.progress import Stop
from exactctm.results import Reported

_KEYS = "verdict method mixed ranges stable_at unstable_at undecided_parts reason reached stop"


@dataclass(frozen=True)
class RangeVerdict(Reported):
    """What is proved about every value in some ranges.

    Attributes:
        verdict: "stable" or "unstable" if that holds for every value in the ranges, else "undecided".
        ranges: (low, high) by name.
        stable_at: Values in the ranges that are proved stable, or None.
        unstable_at: Values in the ranges that are proved unstable, or None.
        mixed: Whether there are both, so that no one verdict can hold.
        undecided_parts: If the ranges are neither covered nor mixed, the parts that stay undecided.
        reached: Whether the question is answered, by one verdict or by two opposite points.
        stop: Why it is not, or None.
        reason: The same in words.
        method: The method that proves every part. If parts differ, it is the last one that was needed, in
            the order "theorem-2", "min-cut", "potential", or for a day or meters "overload",
            "meter-overload". None without a verdict.
        model: The model whose names range.
        certificate: The proof of the verdict or of the two points, or None.
    """

    _shown_by = "range_verdict"

    verdict: str
    ranges: dict[str, tuple[Fraction, Fraction]]
    stable_at: dict[str, Fraction] | None
    unstable_at: dict[str, Fraction] | None
    undecided_parts: tuple[dict[str, tuple[Fraction, Fraction]], ...]
    reason: str | None
    model: Model = field(repr=False)
    certificate: Certificate | None = field(repr=False)
    method: str | None = None
    stop: Stop | None = None

    def __bool__(self) -> bool:
        raise TypeError("a verdict has three values; compare its .verdict with 'stable'")

    @property
    def mixed(self) -> bool:
        return self.stable_at is not None and self.unstable_at is not None

    @property
    def reached(self) -> bool:
        return self.stop is None

    def to_json(self) -> dict[str, Any]:
        """What `certify --json` prints for ranges.

        Returns:
            The attributes but for `model` and `certificate`, with numbers as exact text, and `warnings`.
        """
        values = {key: to_json(getattr(self, key)) for key in _KEYS.split()}
        return self._json(values)
