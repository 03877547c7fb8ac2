"""The paper's two theorems."""

from fractions import Fraction
from typing import Any

from .corridor import Box, Corridor, Vector, most_vehicles, read_box
from .reading import fields, number, numbers, position, require


def theorem_1(c: Corridor, proof: Any) -> None:
    """Unstable: one cell's demand exceeds its mean spillback-adjusted capacity."""
    by_offsets = "offsets" in proof
    _, box, cell, p = fields(proof, "proof", "method box cell " + ("offsets" if by_offsets else "stationary"))
    lower, _ = read_box(c, box)
    k, p = position(cell, "proof.cell", len(c.cells)), numbers(p, "the proof's vector", len(c.modes))
    adjusted = c.leaving(k, None, [*lower, None][k + 1])
    if by_offsets:  # whatever the rates, the switching terms average to zero
        mean = max(adjusted[i] + c.switching(i, p) for i in c.modes)
    else:
        require(c.rates == c.rates_high, "fixed-rates", "a stationary distribution needs fixed rates")
        require(sum(p) == 1, "stationary-sum", "the stationary distribution does not sum to 1")
        for j in c.modes:
            entering = sum(p[i] * c.rates[i][j] for i in c.modes if c.rates[i][j])
            leaving = p[j] * sum(filter(None, c.rates[j]))
            require(entering == leaving, "stationary-balance", f"mode {j + 1} is not in balance")
        mean = sum(map(Fraction.__mul__, p, adjusted), Fraction(0))
    require(c.nominal_flows()[k] > mean, "overload", f"cell {k + 1} is not above its mean adjusted capacity")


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


def _corners(c: Corridor, box: Box) -> list[list[tuple[Fraction, Fraction]]]:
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
