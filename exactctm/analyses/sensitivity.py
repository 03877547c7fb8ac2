"""Exact one-sided derivatives of a quantity, by one name or by all of them."""

from contextlib import suppress
from typing import overload

import sympy

from exactctm.analyses.derivatives import WAYS, effect
from exactctm.analyses.derivatives import Ranking as Ranking
from exactctm.analyses.derivatives import Sensitivity as Sensitivity
from exactctm.analyses.tracing import traced
from exactctm.errors import InputError
from exactctm.model.access import template_of
from exactctm.model.corridor import Model, require_model
from exactctm.model.numbers import quoted
from exactctm.model.shorthands import DEMAND_FACTOR
from exactctm.symbolic.branches import Branches, roots
from exactctm.symbolic.catalogue import Quantity, select
from exactctm.symbolic.graph import TooLarge, differentiate, fraction
from exactctm.symbolic.names import checked_names, sources
from exactctm.symbolic.sides import Side, Sides
from exactctm.symbolic.traces import Trace
from exactctm.symbolic.writer import Writer


@overload
def sensitivity(model: Model, of: str, wrt: None = None) -> Ranking: ...
@overload
def sensitivity(model: Model, of: str, wrt: str | sympy.Symbol) -> Sensitivity: ...
def sensitivity(model: Model, of: str, wrt: str | sympy.Symbol | None = None) -> Sensitivity | Ranking:
    """The exact derivative of a quantity by one name, or a ranking of its derivatives by all.

    Args:
        model: The road.
        of: One quantity, such as "cut_margin", "delay_bound" or "Gamma_1". A model with a day has only
            "cut_margin", and one with meters also "metered_limit".
        wrt: Any name that `Model.with_values` takes, or a SymPy symbol. Without it, all values are ranked.

    Returns:
        A `Sensitivity` if `wrt` is given, and otherwise a `Ranking`.

    Raises:
        InputError: If a name is unknown, the model lacks the quantity, or it is too large to follow exactly.

    >>> model = Model(free_flow_speed=60, wave_speed=20, jam_density=400, capacity=6000, inflow=6000)
    >>> sensitivity(model, "lower_1", "inflow_1")
    <Sensitivity: d lower_1 / d inflow_1: left 1/60, right 0>
    >>> sensitivity(model, "gamma_1", "inflow_1").reason
    'undefined, because nominal flow is not below mean capacity in cell 1'
    """
    require_model(model, day=True, meters=True)
    quantity, *more = select(model, of, "sensitivity")
    if more:
        raise InputError(
            f"of: {quoted(of)} is several quantities; choose one, such as {quoted(quantity.name)}"
        )
    names = None if wrt is None else checked_names(template_of(model), "wrt", [wrt])
    with traced(model, names) as trace:
        return _ranking(trace, quantity) if names is None else _single(trace, quantity, names[0])


def _single(trace: Trace, quantity: Quantity, wrt: str) -> Sensitivity:
    model = trace.model
    moved, reason = trace.inputs[wrt], trace.why_no_value(quantity)
    sides = dict.fromkeys(WAYS, Side("undefined", reason=f"{quantity.name} is {reason}"))
    formulas, conditions = {}, {}
    if not reason:
        needed = roots(trace, quantity)
        moves, writer = Sides(trace, quantity), Writer(needed, model)
        for name, way in WAYS.items():
            sides[name], ray = moves.along(wrt, way)
            if sides[name].derivative is not None and all(map(trace.has_formula, needed)):
                branches = Branches(trace, writer, ray)
                with suppress(TooLarge):
                    formulas[name] = writer.write(differentiate(branches.active(trace.node(quantity)), moved))
                    if not trace.keeps_its_shift(quantity):
                        conditions[name] = branches.conditions(quantity, interior=True)
    return Sensitivity(
        of=quantity.name,
        wrt=wrt,
        at=fraction(moved.value),
        value=trace.value(quantity),
        sides=sides,
        reason=reason,
        defined_from=sources(template_of(model), wrt),
        formulas=formulas,
        conditions=conditions,
        assumptions=trace.assumptions(quantity),
        model=model,
    )


def _ranking(trace: Trace, quantity: Quantity) -> Ranking:
    model, assumptions = trace.model, trace.assumptions(quantity)
    if reason := trace.why_no_value(quantity):
        return Ranking(quantity.name, None, (), model, reason=reason, assumptions=assumptions)
    moves, value = Sides(trace, quantity), trace.value(quantity)
    rows = [
        Sensitivity(
            of=quantity.name,
            wrt=name,
            at=fraction(trace.inputs[name].value),
            value=value,
            sides={side: moves.side(name, way) for side, way in WAYS.items()},
            defined_from=sources(template_of(model), name),
            model=model,
            assumptions=assumptions,
            in_ranking=True,
        )
        for name in trace.inputs
    ]
    rows.sort(key=effect, reverse=True)
    is_set = DEMAND_FACTOR in template_of(model).definitions
    demand = None if is_set else next(row for row in rows if row.wrt == DEMAND_FACTOR)
    independent = tuple(row for row in rows if not row.defined_from and row is not demand)
    derived = tuple(row for row in rows if row.defined_from)
    return Ranking(quantity.name, value, independent, model, derived, demand=demand, assumptions=assumptions)
