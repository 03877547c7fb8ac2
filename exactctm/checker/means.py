"""The long-run mean of a value that depends on the mode, from the help that a proof gives."""

from fractions import Fraction
from typing import Any

from .corridor import Corridor, Vector
from .reading import ZERO, numbers, require


def weights_key(proof: Any) -> str:
    """A proof helps with either of two vectors."""
    return "offsets" if "offsets" in proof else "stationary"


def greatest_mean(c: Corridor, proof: Any, values: Vector) -> Fraction:
    """The mean itself by `stationary`; by `offsets`, a bound above it for all the rates that are allowed."""
    if weights_key(proof) == "stationary":
        p = read_stationary(c, proof["stationary"])
        return sum((share * value for share, value in zip(p, values)), ZERO)
    offsets = numbers(proof["offsets"], "proof.offsets", len(c.modes))
    # Whatever the rates, the switching terms average to zero.
    return max(values[i] + c.switching(i, offsets) for i in c.modes)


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
