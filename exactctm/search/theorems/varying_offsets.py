"""Proofs for a day or meters that serve every rate between the modes in some intervals.

Each mean in such a proof is bounded by *offsets*. The best ones come from policy iteration: level the values
at some rates, move to the rates which those offsets like least, and repeat.
"""

from fractions import Fraction

from exactctm.checker.workbench import Corridor, Spares, VaryingCorridor, Vector, capacity_by_mode, number
from exactctm.model.numbers import rational
from exactctm.search.rate_intervals import has_rate_intervals, towards
from exactctm.theory.subject import Proof

_ROUNDS = 8  # of moving the rates, which mostly settle in two


def with_offsets(c: VaryingCorridor, verdict: str, proof: Proof) -> Proof:
    """The proof for a part's worst model. Offsets replace `stationary` unless that part's rates are fixed."""
    road = c.road
    if not has_rate_intervals(road):
        return proof
    proof = {key: value for key, value in proof.items() if key != "stationary"}
    if verdict == "stable":
        weights = [x if isinstance(x, Fraction) else number(x, "a weight") for x in proof["weights"]]
        proof["offsets"] = _offsets(road, [-spare for spare in Spares(c, weights).by_mode()])
        if c.meters:
            proof["meter_offsets"] = [_offsets(road, [-rate for rate in one.least]) for one in c.meters]
    elif proof["method"] == "overload":
        k = len(proof["weights"]) - 1
        proof["offsets"] = _offsets(road, capacity_by_mode(c, [row[k] for row in road.capacity], k))
    else:
        (meter,) = (one for one in c.meters if one.cell == proof["cell"] - 1)
        proof["offsets"] = _offsets(road, meter.greatest)
    return proof


def _offsets(road: Corridor, values: Vector) -> Vector:
    """c that make the greatest value + Λc small, over the modes and the rates. Zeros if floats fail."""
    import numpy as np

    offsets = [Fraction(0) for _ in road.modes]
    if len(values) == 1:
        return offsets
    rates = towards(road, values)
    for _ in range(_ROUNDS):
        try:
            matrix = np.array([[float(rate) if rate else 0.0 for rate in row] for row in rates])
            matrix -= np.diag(matrix.sum(axis=1))
            matrix[:, 0] = -1  # the first offset is 0, so the mean takes its place among the unknowns
            _, *others = np.linalg.solve(matrix, [-float(value) for value in values])
        except (OverflowError, np.linalg.LinAlgError):
            break
        if not np.isfinite(others).all():
            break
        offsets = [Fraction(0), *(rational(float(x)) for x in others)]
        before, rates = rates, towards(road, offsets)
        if rates == before:
            break
    return offsets
