"""The one table of a cell's fields. The readers, the writer, validation and the reports follow from it.

A *field* is one of the numbers that make up a cell. A *key* is what a file may give for a cell: a field,
`lanes`, or a field's *alternative*, from which the field then follows.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from exactctm.errors import InputError
from exactctm.model.numbers import stated


@dataclass(frozen=True)
class Domain:
    """The values that a number may take, and what an error says of any other."""

    holds: Callable[[Fraction], bool]
    fault: str

    def error(self, place: str, value: Fraction) -> InputError:
        fault = self.fault.replace("is not positive", "is negative") if value < 0 else self.fault
        return InputError(f"{place}: {stated(value)} {fault}")


POSITIVE = Domain(lambda x: x.numerator > 0, "is not positive")
NOT_NEGATIVE = Domain(lambda x: x.numerator >= 0, "is negative")
SHARE = Domain(lambda x: 0 <= x <= 1, "is outside [0, 1]")


@dataclass(frozen=True)
class Field:
    """A field without a `default` must be given, or follow from the triangular diagram.

    A field that can vary over the day has its domain there in `by_period`.
    """

    domain: Domain
    default: Fraction | None = None
    alternative: str | None = None
    by_period: Domain | None = None


FIELDS = {
    "length": Field(POSITIVE, default=Fraction(1)),
    "free_flow_speed": Field(POSITIVE),
    "wave_speed": Field(POSITIVE),
    "jam_density": Field(POSITIVE, alternative="jam_density_per_lane"),
    "inflow": Field(NOT_NEGATIVE, default=Fraction(0), by_period=NOT_NEGATIVE),
    "mainline_ratio": Field(
        Domain(lambda x: 0 < x <= 1, "is outside (0, 1]"),
        default=Fraction(1),
        alternative="off_ramp_ratio",
        by_period=SHARE,
    ),
    "capacity": Field(NOT_NEGATIVE, alternative="capacity_per_lane", by_period=NOT_NEGATIVE),
}

# The domain of every key of a cell.
CELL_DOMAINS = {name: field.domain for name, field in FIELDS.items()} | {
    "lanes": POSITIVE,
    "off_ramp_ratio": Domain(lambda x: 0 <= x < 1, "is outside [0, 1)"),
    "capacity_per_lane": NOT_NEGATIVE,
    "jam_density_per_lane": POSITIVE,
}

OWN_FIELDS = tuple(FIELDS)
CELL_FIELDS = tuple(name for name in FIELDS if name != "capacity")  # a capacity also depends on the mode
CELL_KEYS = tuple(CELL_DOMAINS)
ALTERNATIVES = {name: field.alternative for name, field in FIELDS.items() if field.alternative}
DEFAULTS = {name: field.default for name, field in FIELDS.items() if field.default is not None}
TRIANGLE = ("wave_speed", "jam_density", "capacity")  # any one of these follows from the other two
RATIOS = ("mainline_ratio", "off_ramp_ratio", "remaining")  # the keys that may be percentages
