"""The long-run mean of a value that depends on the mode, from the help that a proof gives."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from .corridor import Corridor, Vector
from .incidents import IncidentCorridor
from .reading import ZERO, fields, numbers, require


@dataclass(frozen=True)
class Mean:
    """Bounds on the mean of a value by mode, for all the allowed rates. One value serves all modes."""

    _bound_above: Callable[[Vector], Fraction]

    def greatest(self, values: Vector) -> Fraction:
        return values[0] if len(values) == 1 else self._bound_above(values)

    def least(self, values: Vector) -> Fraction:
        return -self.greatest([-value for value in values])


def mean_by(c: Corridor | IncidentCorridor, proof: Any, keys: str) -> Mean:
    """The proof must have these keys. For listed modes it also has `stationary` or `offsets`."""
    if not isinstance(c, Corridor):
        fields(proof, "proof", keys)
        return Mean(max)
    if not isinstance(proof, dict) or "offsets" not in proof:
        *_, given = fields(proof, "proof", f"{keys} stationary")
        p = read_stationary(c, given)
        return Mean(lambda values: sum((share * value for share, value in zip(p, values, strict=True)), ZERO))
    *_, given = fields(proof, "proof", f"{keys} offsets")
    offsets = numbers(given, "proof.offsets", len(c.modes))
    # Whatever the rates, the switching terms average to zero.
    switching = [c.switching(i, offsets) for i in c.modes]
    return Mean(lambda values: max(value + term for value, term in zip(values, switching, strict=True)))


def read_stationary(c: Corridor, given: Any) -> Vector:
    """The chain is irreducible, so only its stationary distribution is in balance and sums to 1."""
    p = numbers(given, "proof.stationary", len(c.modes))
    require(c.rates == c.rates_high, "fixed-rates", "a stationary distribution needs fixed rates")
    require(sum(p) == 1, "stationary-sum", "the stationary distribution does not sum to 1")
    for j in c.modes:
        entering = sum(p[i] * c.rates[i][j] for i in c.modes if c.rates[i][j])
        leaving = p[j] * sum(filter(None, c.rates[j]))
        require(entering == leaving, "stationary-balance", f"mode {j + 1} is not in balance")
    return p
