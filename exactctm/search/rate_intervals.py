"""Proofs by the theorems that serve every rate in some intervals.

A proof gives each mode a *value*, and the rates that it likes least are those that favour the modes of high
value. So the search proves the verdict at the middle rates, moves to the rates which that proof likes least,
and proves it again. For the two theorems that use offsets, this is policy iteration and loses nothing.
"""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any, TypeGuard

from exactctm.checker.workbench import AnyCorridor, Corridor, IncidentCorridor
from exactctm.model.algebra import EXACT
from exactctm.model.incidents import IncidentRoad, PlacedIncident, Stage
from exactctm.model.road import Road
from exactctm.progress import Budget
from exactctm.search.delay_offsets import short_offsets
from exactctm.search.theorems.paper import by_theorem_1, by_theorem_2
from exactctm.theory.cuts import ModeCuts
from exactctm.theory.delay_queue import Chain, FluidQueue
from exactctm.theory.subject import Proof, Subject, subject

Rates = list[list[Fraction]]
_Valued = tuple[Proof, Sequence[Fraction]]  # a proof at fixed rates, with each mode's value

NEARLY_NEVER = Fraction(1, 10**9)  # of its high end: stands for a rate of zero, so that all modes occur
_ROUNDS = 8  # of moving the rates, which mostly settle in two
_EXACT_MODES = 64  # beyond this an exact stationary distribution is slow, and none of these proofs holds one


def has_rate_intervals(c: AnyCorridor) -> TypeGuard[Corridor]:
    """Whether its modes are listed, and some rate between them is an interval."""
    return isinstance(c, Corridor) and c.rates != c.rates_high


def by_theorems(c: Corridor, verdict: str, theorems: str, budget: Budget) -> Iterator[Proof]:
    """Candidates, not yet checked, in the order in which `certify` tries the theorems of this method."""
    if verdict == "unstable":
        yield from _iterate(c, _theorem_1, budget)
    if verdict == "stable" and theorems != "min-cut":
        yield from _iterate(c, _theorem_2, budget)
    if verdict == "stable" and theorems != "paper":
        yield from _iterate(c, _min_cut, budget)


def towards(c: Corridor, values: Sequence[Any]) -> Rates:
    """The rates that most favour the modes of high value."""
    rates = [list(row) for row in c.rates_high]
    for i, row in enumerate(rates):
        for j, high in enumerate(row):
            if high and values[j] <= values[i]:
                row[j] = c.rates[i][j] or high * NEARLY_NEVER
    return rates


def as_road(c: AnyCorridor, capacity: Sequence[Sequence[Fraction]], rates: Rates) -> Road[Fraction]:
    """The checker's cells with these modes, in the form that the searches take."""
    return Road(EXACT, c.length, c.v, c.w, c.jam, c.r, c.beta, capacity, rates)


def middle_rates(c: Corridor) -> Rates:
    return [[(a + b) / 2 if b else b for a, b in zip(*rows)] for rows in zip(c.rates, c.rates_high)]


def at_loads(c: IncidentCorridor, greatest: bool) -> IncidentRoad[Fraction]:
    """The road at its least or its greatest loads, to guide a search. The checker finds the worst ones."""
    one_hour = [Stage(Fraction(0), Fraction(1))]
    incidents = []
    for one in c.incidents:
        load = one.load + one.extra_load if greatest else one.load or one.extra_load * NEARLY_NEVER
        incidents.append(PlacedIncident("", one.cell, one.capacity, load, one_hour))
    return IncidentRoad(as_road(c, [c.own_capacity], [[Fraction(0)]]), incidents, c.independent)


def _iterate(
    c: Corridor, theorem: Callable[[Subject[Fraction]], _Valued | None], budget: Budget
) -> Iterator[Proof]:
    rates = middle_rates(c)
    for _ in range(_ROUNDS):
        budget.tick()
        shares = _shares_in_floats(rates) if len(rates) > _EXACT_MODES else None
        found = theorem(subject(as_road(c, c.capacity, rates), shares))
        if found is None:
            return
        proof, values = found
        yield proof
        before, rates = rates, towards(c, values)
        if rates == before:
            return


def _shares_in_floats(rates: Rates) -> list[Fraction] | None:
    """The stationary distribution, nearly. None if floats cannot hold it."""
    import numpy as np

    try:
        balance = np.array([[float(rate) if rate else 0.0 for rate in row] for row in rates]).T
        balance -= np.diag(balance.sum(axis=0))
        balance[0] = 1  # one balance follows from the others, so the sum of the shares takes its place
        shares = np.linalg.solve(balance, np.eye(1, len(rates))[0])
    except (OverflowError, np.linalg.LinAlgError):
        return None
    return list(map(Fraction, shares)) if np.isfinite(shares).all() else None


def _theorem_1(whole: Subject[Fraction]) -> _Valued | None:
    decision = by_theorem_1(whole)
    if decision.proof is None:
        return None
    box, cell, q = decision.proof["box"], decision.proof["cell"], decision.quantities
    adjusted = [q.adjusted(row)[cell - 1] for row in whole.base.capacity]
    offsets = _offsets(whole, adjusted, bound=q.nominal_flow[cell - 1])
    proof = {"method": "theorem-1", "box": box, "cell": cell, "offsets": offsets}
    return (proof, offsets) if offsets else None


def _theorem_2(whole: Subject[Fraction]) -> _Valued | None:
    decision = by_theorem_2(whole, whole.shortened().quantities(), None)
    return (decision.proof, decision.witness.a) if decision.proof and decision.witness else None


def _min_cut(whole: Subject[Fraction]) -> _Valued | None:
    spares = ModeCuts(whole.shortened().base, whole.p).spares
    offsets = _offsets(whole, [-spare for spare in spares], bound=Fraction(0))
    return ({"method": "min-cut", "offsets": offsets}, offsets) if offsets else None


def _offsets(whole: Subject[Fraction], values: Sequence[Fraction], bound: Fraction) -> list[Fraction] | None:
    """c with values + Λc below the bound in every mode. They exist if the values' mean is below it.

    That is to show that a fluid queue drains, when the values fill it and the bound empties it.
    """
    switches = [[(j, rate) for j, rate in enumerate(row) if rate] for row in whole.base.rates]
    chain = Chain(EXACT, switches, whole.p, values)
    found = short_offsets(FluidQueue(whole.base, bound, [chain], least_spare=bound - max(values)))
    return found[0] if found else None
