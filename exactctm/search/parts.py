"""Proving a verdict at one point of some ranges, or throughout one part of them.

A *point* has a value for each range, and a *part* an interval. A part is proved on its *worst model*, which
the checker builds, and whose rates or loads may be intervals. `attempts` is how many linear programmes may be
spent on a potential: 0 stops at the theorems, and None sets no limit.

Every proof that leaves this module has passed the checker's rules for its part.
"""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exactctm.checker import Rejected
from exactctm.checker.workbench import (
    AnyCorridor,
    Corridor,
    IncidentCorridor,
    Interval,
    prove,
    read_model,
    worst_model,
)
from exactctm.model.algebra import EXACT
from exactctm.model.family import Family, require_valid_at
from exactctm.model.incidents import IncidentRoad, PlacedIncident, Stage
from exactctm.model.numbers import rounded, to_json
from exactctm.model.road import Road
from exactctm.progress import Budget, Obstacle, Stop
from exactctm.search.bracket import end_of_theorems
from exactctm.search.frontier import FirstCellFrontier
from exactctm.search.theorems.cuts import by_min_cut
from exactctm.search.theorems.paper import by_theorem_1, by_theorem_2
from exactctm.search.theorems.subject import Proof, Subject, subject
from exactctm.theory.cuts import ModeCuts
from exactctm.theory.delay_queue import Chain
from exactctm.theory.stationary import stationary

Point = tuple[Fraction, ...]
Part = list[Interval]
Rates = list[list[Fraction]]

REJECTED = Obstacle(Stop.REJECTED, "the checker did not accept a proof that was found")
_ROUNDS = 8  # of moving the rates to their worse ends, which mostly settles in two
_OFFSET_DIGITS = 20  # their rounding then takes far less from a margin than any search could resolve
_REMEMBERED = 16  # worst models: enough for the ends of the parts in hand, as each can take megabytes
_NEARLY_NEVER = Fraction(1, 10**9)  # of its high end: stands for a rate of zero, so that all modes occur


@dataclass(frozen=True)
class Proved:
    verdict: str
    proof: Proof


@dataclass(frozen=True)
class _Outcome:
    """What so many attempts made of a model with fixed rates."""

    model: AnyCorridor
    attempts: int | None
    proved: Proved | None


class PartProver:
    """`theorems` is a method: "paper", "min-cut", or "auto" for all three theorems.

    `trouble` is the last obstacle that more attempts or smaller parts would not have overcome.
    """

    def __init__(self, family: Family, theorems: str, budget: Budget) -> None:
        self.family, self.theorems, self.budget = family, theorems, budget
        self.trouble: Obstacle | None = None
        self._base = read_model(family.numbers)
        self._outcomes: deque[_Outcome] = deque(maxlen=_REMEMBERED)

    def without_potentials(self, method: str) -> Obstacle | None:
        """Why no potential is to be sought, or None if one is."""
        if method != "auto" or not self.family.model.listed:
            return end_of_theorems(method)
        if cause := self.family.unlisted_because:
            return Obstacle(Stop.METHOD, f"a potential needs one list of modes, but {cause}")
        return None

    def worst(self, part: Part, verdict: str) -> AnyCorridor | None:
        """None if the part's intervals are too wide to be a model."""
        try:
            return worst_model(self._base, self.family.steps, self.family.entries, part, verdict == "stable")
        except Rejected:
            return None

    def model_at(self, point: Point) -> AnyCorridor | None:
        """None where a listed incident is switched off. Only a part that reaches further can cover that.

        Raises an `InputError` if the values give no valid model.
        """
        require_valid_at(self.family.model, dict(zip(self.family.ranges, point)))
        return self.worst([(x, x) for x in point], "stable")

    def decide(self, point: Point, attempts: int | None) -> Proved | None:
        self.budget.tick()
        c = self.model_at(point)
        return None if c is None else self._decide(c, attempts)

    def prove(self, part: Part, verdict: str, attempts: int | None) -> Proof | None:
        self.budget.tick()
        c = self.worst(part, verdict)
        if c is None:
            return None
        if isinstance(c, Corridor) and c.rates != c.rates_high:
            candidates = self._for_all_rates(c, verdict, attempts)
            return next((to_json(proof) for proof in candidates if _holds(c, verdict, proof)), None)
        proved = self._decide(c, attempts)
        return proved.proof if proved and proved.verdict == verdict else None

    def extends(self, proof: Proof, verdict: str, part: Part, wider: Part) -> bool:
        """Whether a part's proof is quickly seen to cover a wider part too."""
        c = self.worst(wider, verdict)
        if c is None:
            return False
        slow_to_check = proof["method"] == "potential"
        return c == self.worst(part, verdict) or (not slow_to_check and _holds(c, verdict, proof))

    def _decide(self, c: AnyCorridor, attempts: int | None) -> Proved | None:
        """Where a name only helps or only harms, many parts share one worst model."""
        for known in self._outcomes:
            if (known.proved or known.attempts == attempts) and known.model == c:
                return known.proved
        proved = None
        for found in (
            self._for_incidents(c) if isinstance(c, IncidentCorridor) else self._for_modes(c, attempts)
        ):
            if _holds(c, found.verdict, found.proof):
                proved = Proved(found.verdict, to_json(found.proof))
                break
            if isinstance(c, Corridor):  # for incidents, each theorem is simply put to the checker
                self.trouble = REJECTED
        self._outcomes.appendleft(_Outcome(c, attempts, proved))
        return proved

    def _for_modes(self, c: Corridor, attempts: int | None) -> Iterator[Proved]:
        """The proofs that each method finds at fixed rates, in the order in which `certify` tries them."""
        whole = subject(_road(c, c.capacity, c.rates))
        decision = by_theorem_1(whole)
        if not decision.proof and self.theorems != "min-cut":
            decision = by_theorem_2(whole, decision.quantities, None)
        if decision.verdict and decision.proof:
            yield Proved(decision.verdict, decision.proof)
        if self.theorems != "paper" and (proof := by_min_cut(whole)):
            yield Proved("stable", proof)
        if attempts != 0:
            yield from self._by_potential(self._frontier(c, c.rates), attempts)

    def _for_incidents(self, c: IncidentCorridor) -> Iterator[Proved]:
        if self.theorems != "paper":
            yield Proved("stable", {"method": "min-cut"})
        if proof := by_theorem_1(Subject(_at_least_loads(c))).proof:
            yield Proved("unstable", proof)

    def _for_all_rates(self, c: Corridor, verdict: str, attempts: int | None) -> Iterator[Proof]:
        """Candidates for a proof that serves every rate in the intervals."""
        if verdict == "unstable":
            yield from _by_iteration(c, _theorem_1_step)
        if verdict == "stable" and self.theorems != "min-cut":
            yield from _by_iteration(c, _theorem_2_step)
        if verdict == "stable" and self.theorems != "paper":
            yield from _by_iteration(c, _min_cut_step)
        if attempts == 0:
            return
        from exactctm.search.potentials.mesh import Levels

        # The programme starts from the rates that favour modes of low capacity, or for instability of high.
        ranks = [(min(row), sum(row), i) for i, row in enumerate(Levels(c).capacity)]
        good, bad = _towards(c, ranks), _towards(c, [tuple(-x for x in rank) for rank in ranks])
        stable = verdict == "stable"
        search = self._frontier(c, bad if stable else good)
        search.widen(stable, good if stable else bad)
        one_side = None if attempts is None else attempts // 2
        yield from (found.proof for found in self._by_potential(search, one_side))

    def _frontier(self, c: Corridor, rates: Rates) -> FirstCellFrontier:
        road = _road(c, c.capacity, rates)
        return FirstCellFrontier(road, stationary(rates, EXACT), self.budget.silent(), c.r[0])

    def _by_potential(self, search: FirstCellFrontier, attempts: int | None) -> Iterator[Proved]:
        if found := search.decide(attempts):
            verdict, bound = found
            yield Proved(verdict, bound.proof)
        elif search.obstacle.stop is not Stop.NO_PROGRESS:
            self.trouble = search.obstacle


# A step proves a verdict at fixed rates, if it can. It also gives each mode's value to the proof: the worst
# rates for that proof are those that favour the modes of high value.
_Step = tuple[Proof, Sequence[Fraction]] | None


def _by_iteration(c: Corridor, step: Callable[[Subject[Fraction]], _Step]) -> Iterator[Proof]:
    """Prove at the middle rates. While that does not cover the rest, move to the rates it likes least."""
    rates = [[(a + b) / 2 if b else b for a, b in zip(*rows)] for rows in zip(c.rates, c.rates_high)]
    for _ in range(_ROUNDS):
        found = step(subject(_road(c, c.capacity, rates)))
        if found is None:
            return
        proof, values = found
        yield proof
        before, rates = rates, _towards(c, values)
        if rates == before:
            return


def _theorem_1_step(whole: Subject[Fraction]) -> _Step:
    decision = by_theorem_1(whole)
    if decision.proof is None:
        return None
    box, cell = decision.proof["box"], decision.proof["cell"]
    offsets = _offsets(whole, [decision.quantities.adjusted(row)[cell - 1] for row in whole.base.capacity])
    return {"method": "theorem-1", "box": box, "cell": cell, "offsets": offsets}, offsets


def _theorem_2_step(whole: Subject[Fraction]) -> _Step:
    decision = by_theorem_2(whole, whole.shortened().quantities(), None)
    return (decision.proof, decision.witness.a) if decision.proof and decision.witness else None


def _min_cut_step(whole: Subject[Fraction]) -> _Step:
    cuts = ModeCuts(whole.shortened().base, whole.p)
    if cuts.margin <= 0:
        return None
    offsets = _offsets(whole, [-spare for spare in cuts.spares])
    return {"method": "min-cut", "offsets": offsets}, offsets


def _offsets(whole: Subject[Fraction], values: Sequence[Fraction]) -> list[Fraction]:
    """c with values + Λc the same in every mode, and so equal to their mean."""
    switches = [[(j, rate) for j, rate in enumerate(row) if rate] for row in whole.base.rates]
    return [rounded(offset, _OFFSET_DIGITS) for offset in Chain(EXACT, switches, whole.p, values).offsets]


def _towards(c: Corridor, values: Sequence[Any]) -> Rates:
    """The rates that most favour the modes of high value."""

    def rate(i: int, j: int) -> Fraction:
        high = c.rates_high[i][j]
        if not high or values[j] > values[i]:
            return high
        return c.rates[i][j] or high * _NEARLY_NEVER

    return [[rate(i, j) for j in c.modes] for i in c.modes]


def _at_least_loads(c: IncidentCorridor) -> IncidentRoad[Fraction]:
    """Enough to choose Theorem 1's cell and box. The checker finds the worst loads for them."""
    one_hour = [Stage(Fraction(0), Fraction(1))]
    incidents = [
        PlacedIncident("", one.cell, one.capacity, one.load or one.extra_load * _NEARLY_NEVER, one_hour)
        for one in c.incidents
    ]
    return IncidentRoad(_road(c, [c.own_capacity], [[Fraction(0)]]), incidents, c.independent)


def _road(c: AnyCorridor, capacity: Sequence[Sequence[Fraction]], rates: Rates) -> Road[Fraction]:
    return Road(EXACT, c.length, c.v, c.w, c.jam, c.r, c.beta, capacity, rates)


def _holds(c: AnyCorridor, verdict: str, proof: Proof) -> bool:
    try:
        prove(c, verdict, to_json(proof))
    except Rejected:
        return False
    return True
