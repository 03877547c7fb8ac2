"""Covering ranges with parts of one verdict, or finding two points with opposite verdicts.

The search tries to prove the whole of the ranges at once. A part that fails is sampled at a few points, in
case it holds the other verdict, and is then halved. parts.py defines the terms.
"""

from collections import deque
from dataclasses import replace
from fractions import Fraction
from itertools import product
from typing import Any

from exactctm.checker.workbench import AnyModel, Corridor, VaryingCorridor, road_of
from exactctm.model.algebra import EXACT
from exactctm.model.family import Family
from exactctm.progress import Budget, Obstacle, Stop
from exactctm.search.parts import Part, PartProver, Point
from exactctm.search.theorems.varying import try_min_cut
from exactctm.search.varying_parts import guiding_subject
from exactctm.theory.stationary import stationary
from exactctm.theory.subject import Proof

_ATTEMPTS = 8  # at potentials, for each part: finer meshes cost more than a halving does
_MAX_PARTS = 2_000  # more would take hours on a real road, and as long again to check
_PARTS_TO_LOCATE = 24  # spent on saying where the trouble lies, once a point has stayed undecided
_SMALLEST = Fraction(1, 2**20)  # of a range: a part that fails at a millionth lies on the limit itself
_MOST_CORNER_RANGES = 3  # up to here all corners of the ranges are sampled; each range doubles them
_INWARD = Fraction(1, 1000)  # of the way to a part's centre: near its end, and still a short decimal
_RATE_SLACK = 1 / 16  # one proof serves an interval of rates nearly as well as it serves one rate


class Covering:
    """`found` has a proved point for each verdict that was met. Once no part is left, `root` is a cover."""

    def __init__(self, family: Family, method: str, budget: Budget) -> None:
        self.budget = budget
        self.prover = PartProver(family, method, budget)
        self.whole = list(family.ranges.values())
        self.root: dict[str, Any] = {}
        self.found: dict[str, tuple[Point, Proof]] = {}
        self._without_potentials = self.prover.without_potentials(method)
        self._attempts = 0 if self._without_potentials else _ATTEMPTS
        self._waiting = deque([(self.whole, self.root)])  # each part, with the node that its proof will fill
        self._given_up: list[Part] = []
        self._tried: set[Point] = set()
        self._some_point_undecided = False

    def left(self) -> list[Part]:
        """The parts that are not covered."""
        parts = [*self._given_up, *(part for part, _ in self._waiting)]
        return _merged(parts) if parts else []

    def obstacle(self) -> Obstacle:
        """Why parts are left."""
        if self.budget.obstacle:
            return self.budget.obstacle
        reason = "the worst case of some part could not be proved"
        if self._some_point_undecided:
            reason = "some values could not be decided even one at a time"
        cause = self._without_potentials or self.prover.trouble
        return (
            Obstacle(cause.stop, f"{reason}; {cause.reason}") if cause else Obstacle(Stop.NO_PROGRESS, reason)
        )

    def run(self) -> None:
        slack, harmful = zip(*map(self._survey, range(len(self.whole))))
        # If the worst case of every range is one of its ends, no halving can help, so the first try is long.
        attempts = None if self._attempts and not any(slack) else self._attempts
        parts_left = _MAX_PARTS
        while self._waiting and len(self.found) < 2 and parts_left:
            part, node = self._waiting[0]
            parts_left -= 1
            self.budget.say(f"covering the ranges: {len(self._waiting)} parts to go")
            worst = tuple(high if harms else low for (low, high), harms in zip(part, harmful))
            best = tuple(low if harms else high for (low, high), harms in zip(part, harmful))
            self._sample(part, [worst, best, _centre(part)], until=1)
            if self.found and (proof := self.prover.prove(part, next(iter(self.found)), attempts)):
                node.update(proof)
                self._waiting.popleft()
                continue
            attempts = self._attempts
            corners = list(product(*part)) if part is self.whole and len(part) <= _MOST_CORNER_RANGES else []
            self._sample(part, [worst, best, *corners, _centre(part)], until=2)
            if self._some_point_undecided:
                parts_left = min(parts_left, _PARTS_TO_LOCATE)
                slack = tuple(1.0 for _ in part)
            self._split(slack)

    def _split(self, slack: tuple[float, ...]) -> None:
        """Halve the first waiting part, along the range where that promises most."""
        part, node = self._waiting[0]
        shares = [(b - a) / (high - low or 1) for (a, b), (low, high) in zip(part, self.whole)]
        if halvable := [j for j, share in enumerate(shares) if share > _SMALLEST]:
            j = max(halvable, key=lambda j: (shares[j] * slack[j], shares[j]))
            low, high = part[j]
            node.update(split=j + 1, at=(low + high) / 2, below={}, above={})
            for half, side in (((low, node["at"]), "below"), ((node["at"], high), "above")):
                self._waiting.append(([*part[:j], half, *part[j + 1 :]], node[side]))
        else:
            self._given_up.append(part)
        self._waiting.popleft()

    def _sample(self, part: Part, points: list[Point], until: int) -> None:
        """Decide these points of a part in turn, until that many different verdicts are known."""
        for point in points:
            if point in self._tried or len(self.found) >= until:
                continue
            self._tried.add(point)
            point, _ = self._with_model(part, point)
            if proved := self.prover.decide(point, self._attempts):
                self.found.setdefault(proved.verdict, (point, proved.proof))
            else:
                self._some_point_undecided = True

    def _with_model(self, part: Part, point: Point) -> tuple[Point, AnyModel | None]:
        """A point that switches a listed incident off is moved a little way into its part."""
        if c := self.prover.model_at(point):
            return point, c
        point = tuple(x + (middle - x) * _INWARD for x, middle in zip(point, _centre(part)))
        return point, self.prover.model_at(point)

    def _survey(self, j: int) -> tuple[float, bool]:
        """Two guesses about range j, which only choose where to sample and to split.

        The first is its *slack*, or how much halving it gains. The second is whether its high end harms.
        """
        centre = _centre(self.whole)
        part = [span if axis == j else (x, x) for axis, (x, span) in enumerate(zip(centre, self.whole))]
        low, high = (self._with_model(part, point)[1] for point in zip(*part))
        if low is None or high is None:
            return 1.0, True
        harms = _strain(high) > _strain(low)
        worst = self.prover.worst(part, "stable")
        if worst in (low, high):
            return 0.0, harms
        if worst and _without_rates(worst) in (_without_rates(low), _without_rates(high)):
            return _RATE_SLACK, harms
        return 1.0, harms


def _without_rates(c: AnyModel) -> AnyModel:
    if isinstance(c, VaryingCorridor):
        return replace(c, road=road_of(_without_rates(c.road)))
    if isinstance(c, Corridor):
        return replace(c, rates=[], rates_high=[])
    never = Fraction(0)
    return replace(c, incidents=[replace(one, rate=never, extra_load=never) for one in c.incidents])


def _strain(c: AnyModel) -> tuple[Fraction, Fraction]:
    """Demand less mean capacity, roughly and over all cells; and to break a tie, how slow or small it is."""
    if isinstance(c, VaryingCorridor):
        return -Fraction(try_min_cut(guiding_subject(c, stable=True)).margin), Fraction(0)
    roominess = sum(c.v + c.w + c.jam + c.length, Fraction(0))
    if isinstance(c, Corridor):
        supply = sum(share * sum(row) for share, row in zip(stationary(c.rates, EXACT), c.capacity))
        roominess += sum(c.rates[0])
    else:
        lost, _ = c.mean_loss([c.own_capacity[one.cell] - one.capacity for one in c.incidents])
        supply = sum(c.own_capacity) - lost
    return sum(c.nominal_flows(), Fraction(0)) - supply, -roominess


def _centre(part: Part) -> Point:
    return tuple((low + high) / 2 for low, high in part)


def _merged(parts: list[Part]) -> list[Part]:
    """Join parts that differ in one range only, and touch there."""
    for j in range(len(parts[0])):
        joined: list[Part] = []
        for part in sorted(parts, key=lambda part: (part[:j], part[j + 1 :], part[j])):
            last = joined[-1] if joined else None
            if last and last[:j] + last[j + 1 :] == part[:j] + part[j + 1 :] and last[j][1] == part[j][0]:
                last[j] = (last[j][0], part[j][1])
            else:
                joined.append(list(part))
        parts = joined
    return parts
