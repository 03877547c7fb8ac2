"""A verdict's `reason`: why it holds, or what stood in its way."""

from fractions import Fraction

from exactctm.model.access import cell_label
from exactctm.model.corridor import Model
from exactctm.model.numbers import decimal_text, numbered
from exactctm.theory.cell_quantities import CellQuantities
from exactctm.theory.quantities import Quantities


def bottleneck(q: CellQuantities[Fraction]) -> int:
    return q.cell_margins.index(q.necessary_margin)


def theorem_1(model: Model, q: CellQuantities[Fraction]) -> str:
    k = bottleneck(q)
    reason = f"Theorem 1: more traffic must pass {cell_label(model, k)} than it can discharge on average."
    if q.spare_capacity[k] >= 0:
        reason += " Its own capacity would do, but the next cell holds it back."
    return reason


def theorem_2(q: Quantities[Fraction]) -> str:
    discharge = decimal_text(q.weighted_inflow + q.sufficient_margin)
    return (
        f"Theorem 2: with a queue waiting, the weighted discharge averages at least {discharge}, against a "
        f"weighted inflow of {decimal_text(q.weighted_inflow)}."
    )


def min_cut(margin: Fraction) -> str:
    return (
        "Min-cut theorem: averaged over normal times and incidents, the tightest cell of the moment has room "
        f"for {decimal_text(margin)} veh/h more upstream demand. That is the cut margin, and it is positive."
    )


def potential(verdict: str) -> str:
    if verdict == "stable":
        return (
            "The closed-form theorems leave this open, as they do not count the vehicles that the road can "
            "store. A search that does count them proves that, on average, a long queue gets shorter."
        )
    return (
        "The closed-form theorems leave this open. A search proves that traffic piles up on average: queues "
        "that spill back cost more capacity than Theorem 1's margins below account for."
    )


def obstacles(model: Model, q: CellQuantities[Fraction]) -> str:
    """Why neither of the paper's theorems holds."""
    return f"{NO_OVERLOAD} {theorem_2_fails(model, q)}"


NO_OVERLOAD = "Theorem 1 finds no cell above its mean adjusted capacity."


def no_cut_margin(margin: Fraction) -> str:
    return f"The min-cut theorem needs a cut margin above zero, but it is {decimal_text(margin)} veh/h."


def theorem_2_fails(model: Model, q: CellQuantities[Fraction]) -> str:
    if not isinstance(q, Quantities):
        return "Theorem 2 needs a list of the modes, and this model has too many."
    if overflowing := [k + 1 for k in range(1, model.cells) if q.upper[k] is None]:
        where = numbered("cell", overflowing)
        return f"Theorem 2 needs a bounded box, but the on-ramp can overflow at {where}."
    if (spare := min(q.spare_capacity)) <= 0:
        cell = cell_label(model, q.spare_capacity.index(spare))
        state = "they are equal" if spare == 0 else "it is above"
        return f"Theorem 2 needs demand below mean capacity, but in {cell} {state}."
    return (
        "Theorem 2's inequalities have no solution: at the box's worst corners the weighted discharge "
        f"averages {decimal_text(q.weighted_inflow + q.sufficient_margin)}, not above the weighted inflow "
        f"of {decimal_text(q.weighted_inflow)}."
    )
