"""Proving a verdict at one point of some ranges, or throughout one part of them.

A *point* has a value for each range, and a *part* an interval. A part is proved on its *worst model*, which
the checker builds, and whose rates or loads may be intervals. `attempts` is how many linear programmes may be
spent on a potential: 0 stops at the theorems, and None sets no limit.

Every proof that leaves this module has passed the checker's rules for its part.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from exactctm.checker import Rejected
from exactctm.checker.workbench import (
    AnyModel,
    Corridor,
    IncidentCorridor,
    Interval,
    VaryingCorridor,
    prove,
    read_model,
    worst_model,
)
from exactctm.model.algebra import EXACT
from exactctm.model.family import Family, require_valid_at
from exactctm.model.numbers import to_json
from exactctm.progress import Budget, Obstacle, Stop
from exactctm.search.bracket import END_OF_INEQUALITY, end_of_theorems
from exactctm.search.frontier import TargetSearch
from exactctm.search.rate_intervals import Rates, as_road, at_loads, by_theorems, has_rate_intervals, towards
from exactctm.search.theorems.cuts import by_min_cut
from exactctm.search.theorems.paper import by_theorem_1, by_theorem_2
from exactctm.search.varying_parts import varying_proof
from exactctm.theory.stationary import stationary
from exactctm.theory.subject import Proof, subject

Point = tuple[Fraction, ...]
Part = list[Interval]

REJECTED = Obstacle(Stop.REJECTED, "the checker did not accept a proof that was found")
_REMEMBERED = 6  # worst models: enough for the ends of the parts in hand, as each can take megabytes


@dataclass(frozen=True)
class Proved:
    verdict: str
    proof: Proof


@dataclass(frozen=True)
class _Outcome:
    """What so many attempts made of a model with fixed rates."""

    model: AnyModel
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
        self._last_chain: tuple[Rates, Sequence[Fraction]] = ([], ())

    def without_potentials(self, method: str) -> Obstacle | None:
        """Why no potential is to be sought, or None if one is."""
        if isinstance(self._base, VaryingCorridor):
            return END_OF_INEQUALITY
        if obstacle := end_of_theorems(method, self.family.model):
            return obstacle
        if cause := self.family.unlisted_because:
            return Obstacle(Stop.METHOD, f"a potential needs one list of modes, but {cause}")
        return None

    def worst(self, part: Part, verdict: str) -> AnyModel | None:
        """None if the part's intervals are too wide to be a model."""
        try:
            return worst_model(self._base, self.family.steps, self.family.entries, part, verdict == "stable")
        except Rejected:
            return None

    def model_at(self, point: Point) -> AnyModel | None:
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
        if isinstance(c, VaryingCorridor):
            proof = varying_proof(c, verdict)
            return to_json(proof) if proof and _holds(c, verdict, proof) else None
        if has_rate_intervals(c):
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

    def _decide(self, c: AnyModel, attempts: int | None) -> Proved | None:
        """Where a name only helps or only harms, many parts share one worst model."""
        for known in self._outcomes:
            if (known.proved or known.attempts == attempts) and known.model == c:
                return known.proved
        proved = None
        for found in self._candidates(c, attempts):
            if _holds(c, found.verdict, found.proof):
                proved = Proved(found.verdict, to_json(found.proof))
                break
            if isinstance(c, Corridor):  # for incidents, each theorem is simply put to the checker
                self.trouble = REJECTED
        self._outcomes.appendleft(_Outcome(c, attempts, proved))
        return proved

    def _candidates(self, c: AnyModel, attempts: int | None) -> Iterator[Proved]:
        if isinstance(c, Corridor):
            yield from self._for_modes(c, attempts)
        elif isinstance(c, IncidentCorridor):
            yield from self._for_incidents(c)
        else:
            for verdict in ("stable", "unstable"):
                if proof := varying_proof(c, verdict):
                    yield Proved(verdict, proof)

    def _for_modes(self, c: Corridor, attempts: int | None) -> Iterator[Proved]:
        """The proofs that each method finds at fixed rates, in the order in which `certify` tries them."""
        whole = subject(as_road(c, c.capacity, c.rates), self._stationary(c.rates))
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
        if proof := by_theorem_1(subject(at_loads(c, greatest=False))).proof:
            yield Proved("unstable", proof)

    def _for_all_rates(self, c: Corridor, verdict: str, attempts: int | None) -> Iterator[Proof]:
        """Candidates for a proof that serves every rate in the intervals."""
        yield from by_theorems(c, verdict, self.theorems, self.budget)
        if attempts == 0:
            return
        from exactctm.search.potentials.mesh import Levels

        # The programme starts from the rates that favour modes of low capacity, or for instability of high.
        ranks = [(min(row), sum(row), i) for i, row in enumerate(Levels(c).capacity)]
        good, bad = towards(c, ranks), towards(c, [tuple(-x for x in rank) for rank in ranks])
        stable = verdict == "stable"
        search = self._frontier(c, bad if stable else good)
        search.widen(stable, good if stable else bad)
        one_side = None if attempts is None else attempts // 2
        yield from (found.proof for found in self._by_potential(search, one_side))

    def _stationary(self, rates: Rates) -> Sequence[Fraction]:
        """With many modes this is the dearest task, and most names leave the rates alone."""
        if rates != self._last_chain[0]:
            self._last_chain = (rates, stationary(rates, EXACT))
        return self._last_chain[1]

    def _frontier(self, c: Corridor, rates: Rates) -> TargetSearch:
        road = as_road(c, c.capacity, rates)
        return TargetSearch(subject(road, self._stationary(rates)), self.budget.silent())

    def _by_potential(self, search: TargetSearch, attempts: int | None) -> Iterator[Proved]:
        if found := search.decide(attempts):
            verdict, bound = found
            yield Proved(verdict, bound.proof)
        elif search.obstacle.stop is not Stop.NO_PROGRESS:
            self.trouble = search.obstacle


def _holds(c: AnyModel, verdict: str, proof: Proof) -> bool:
    try:
        prove(c, verdict, to_json(proof))
    except Rejected:
        return False
    return True
