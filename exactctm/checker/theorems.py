"""The paper's two theorems."""

from fractions import Fraction
from typing import Any

from .corridor import Bounds, Corridor, Vector, most_vehicles, read_box
from .cuts import Cuts
from .incidents import IncidentCorridor
from .means import mean_by
from .reading import ZERO, fields, number, numbers, position, require


def theorem_1(c: Corridor | IncidentCorridor, proof: Any) -> None:
    """Unstable: one cell's demand exceeds its mean spillback-adjusted capacity."""
    by_mode = mean_by(c, proof, "method box cell")
    listed = c if isinstance(c, Corridor) else c.extremes()
    lower, _ = read_box(listed, proof["box"])
    k = position(proof["cell"], "proof.cell", len(c.cells))
    next_density = lower[k + 1] if k < c.cells[-1] else None
    adjusted = listed.leaving(k, None, next_density)
    if isinstance(c, Corridor):
        demand, mean = c.nominal_flows()[k], by_mode.greatest(adjusted)
    else:
        normal = max(adjusted)
        losses = [max(ZERO, normal - one.capacity) if one.cell == k else ZERO for one in c.incidents]
        least_lost, _ = c.mean_loss(losses)
        demand, mean = Cuts(c).demand_low[k], normal - least_lost
    require(demand > mean, "overload", f"cell {k + 1} is not above its mean adjusted capacity")


def theorem_2(c: Corridor, proof: Any, theta: Fraction | None) -> tuple[Fraction, Fraction] | None:
    """Stable: a_i exp(b Σ Γ l n) is a Lyapunov function. Gives the moment bound's factor and exponent."""
    _, box, weights, a, b = fields(proof, "proof", "method box Gamma a b")
    box, weights = read_box(c, box), numbers(weights, "proof.Gamma", len(c.cells))
    a, b = numbers(a, "proof.a", len(c.modes)), number(b, "proof.b")
    require(None not in box[1][1:], "bounded-box", "Theorem 2 needs a bounded box")
    require(b > 0, "b-positive", "b must be positive")
    require(min(a) > 0, "a-positive", "every a must be positive")
    gamma = [weights[k] / c.beta[k] - weights[k + 1] for k in c.cells[:-1]] + weights[-1:]
    require(min(gamma) > 0, "weights-positive", "every weight gamma must be positive")
    inflow, corners = sum(weight * r for weight, r in zip(weights, c.r)), _corners(c, box)

    def growth(i: int, first: Fraction) -> Fraction:
        return Fraction(
            a[i] * b * (inflow - _least_discharge(c, corners, gamma, i, first)) + c.switching(i, a)
        )

    critical = c.critical(0)
    for i in c.modes:
        require(growth(i, critical) <= -1, "bilinear", f"the inequality of mode {i + 1} does not hold")
    if theta is None:
        return None
    require(theta <= b * min(weights), "theta-weights", "theta exceeds b times the least Gamma")
    most = max(a)
    d = max(abs(growth(i, box[0][0]) + a[i] / most) for i in c.modes)
    return d * most / min(a), b * most_vehicles(c, box, weights)


def _corners(c: Corridor, box: Bounds) -> list[list[tuple[Fraction, Fraction]]]:
    """Densities, with their room. γᵀf is concave in each on either side of the point where room ends."""
    spans = [(k, box[0][k], box[1][k] or Fraction(0)) for k in c.cells[1:]]
    return [
        [(n, c.room(k, n)) for n in {low, high, max(low, min(high, c.full(k)))}] for k, low, high in spans
    ]


def _least_discharge(
    c: Corridor, corners: list[list[tuple[Fraction, Fraction]]], gamma: Vector, i: int, first: Fraction
) -> Fraction:
    """The least γᵀf, by a dynamic programme along the cells."""
    best = [(c.send(i, 0, first), Fraction(0))]
    for k, choices in enumerate(corners):
        best = [
            (c.send(i, k + 1, n), min(total + gamma[k] * min(send, room) for send, total in best))
            for n, room in choices
        ]
    return min(total + gamma[-1] * send for send, total in best)
