"""Covering ranges with proved parts, or finding two points with opposite verdicts."""

from collections import deque
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import product
from typing import Any

from exactctm.analyses.options import require_method
from exactctm.analyses.range_verdict import RangeVerdict
from exactctm.certificates import issue
from exactctm.checker.corridor import Corridor, read_corridor
from exactctm.checker.ranges import Interval, worst_model
from exactctm.checker.reading import Rejected
from exactctm.errors import InputError
from exactctm.model.access import template_of
from exactctm.model.algebra import EXACT
from exactctm.model.corridor import Model, require_model
from exactctm.model.family import family
from exactctm.model.numbers import NumberLike, quoted, rational_at, stated
from exactctm.progress import DEFAULT_TIME_LIMIT, Budget, Progress
from exactctm.search.parts import decide_point, prove_part
from exactctm.search.theorems.paper import Proof
from exactctm.theory.stationary import stationary

Point = tuple[Fraction, ...]
Part = list[Interval]
_ATTEMPTS = 8  # at potentials, for each part
_MAX_PARTS = 2_000
_PARTS_TO_LOCATE = 24  # spent on saying where the trouble lies, once a point has stayed undecided
_SMALLEST = Fraction(1, 2**20)  # of a range


def certify_range(
    model: Model,
    ranges: Mapping[str, Sequence[NumberLike]],
    *,
    method: str = "auto",
    time_limit: float = DEFAULT_TIME_LIMIT,
    progress: Progress | None = None,
) -> RangeVerdict:
    """Prove one verdict for every value of the names in `ranges`, each given as (low, high).

    Failing that, give two points with opposite verdicts, or the parts that stay undecided.

    >>> from exactctm import example
    >>> rates = {"rate[normal,incident]": (0.9, 1.1), "rate[incident,normal]": (0.9, 1.1)}
    >>> certify_range(example("example2"), rates).verdict
    'stable'
    >>> certify_range(example("example2"), {"inflow_1": (3000, 5000)}).mixed
    True
    """
    require_model(model)
    require_method(method)
    budget = Budget(time_limit, progress)
    search = _Covering(model, _read_ranges(ranges), method, budget)
    with budget.guard():
        search.run()
    return search.result()


def _read_ranges(ranges: Mapping[str, Sequence[NumberLike]]) -> dict[str, Interval]:
    spans = {}
    for name, ends in ranges.items():
        if not isinstance(ends, tuple | list) or len(ends) != 2:
            raise InputError(f"range of {name}: expected (low, high), not {quoted(ends)}")
        low, high = (rational_at(f"range of {name}", end) for end in ends)
        if low > high:
            raise InputError(f"range of {name}: {stated(low)}..{stated(high)} runs backwards")
        spans[name] = (low, high)
    if not spans:
        raise InputError("ranges: give at least one")
    return spans


class _Covering:
    def __init__(self, model: Model, ranges: dict[str, Interval], method: str, budget: Budget) -> None:
        self.model, self.ranges, self.method, self.budget = model, ranges, method, budget
        self.whole = list(ranges.values())
        for point in zip(*self.whole):
            self._require_valid(point)
        self.base = read_corridor(model.to_json())
        self.steps, self.entries = family(template_of(model), list(ranges))
        self.root: dict[str, Any] = {}
        self.waiting = deque([(self.whole, self.root)])  # each part, with the node that its proof will fill
        self.given_up: list[Part] = []
        self.found: dict[str, tuple[Point, Proof]] = {}
        self.tried: dict[Point, str | None] = {}
        self.obstacle = "the worst case of some part could not be proved"

    def run(self) -> None:
        slack = [self._slack(j) for j in range(len(self.whole))]
        harmful = [self._high_end_harms(j) for j in range(len(self.whole))]
        attempts = _ATTEMPTS if any(slack) else None  # one proof settles an ordered range, so try hard
        parts_left = _MAX_PARTS
        while self.waiting and len(self.found) < 2 and parts_left:
            part, node = self.waiting[0]
            parts_left -= 1
            self.budget.say(f"covering the ranges: {len(self.waiting)} parts to go")
            worst, best = (
                tuple(ends[bad == harm] for ends, bad in zip(part, harmful)) for harm in (True, False)
            )
            if not self.found:
                self._sample([worst, best, _centre(part)], until=1)
            if self.found and (proof := self._prove(part, next(iter(self.found)), attempts)):
                node.update(proof)
                self.waiting.popleft()
                continue
            attempts = _ATTEMPTS
            corners = list(product(*part)) if part is self.whole and len(part) <= 3 else []
            self._sample([worst, best, *corners, _centre(part)], until=2)
            if None in self.tried.values():
                parts_left = min(parts_left, _PARTS_TO_LOCATE)
                self.obstacle = "some values could not be decided even one at a time"
                slack = [1.0] * len(part)
            self._split(slack)

    def _split(self, slack: list[float]) -> None:
        part, node = self.waiting[0]
        shares = [(b - a) / (high - low or 1) for (a, b), (low, high) in zip(part, self.whole)]
        j = max(range(len(part)), key=lambda j: ((shares[j] > _SMALLEST) * shares[j] * slack[j], shares[j]))
        if shares[j] <= _SMALLEST:
            self.given_up.append(part)
        else:
            low, high = part[j]
            node.update(split=j + 1, at=(low + high) / 2, below={}, above={})
            for half, side in (((low, node["at"]), "below"), ((node["at"], high), "above")):
                self.waiting.append(([*part[:j], half, *part[j + 1 :]], node[side]))
        self.waiting.popleft()

    def _prove(self, part: Part, verdict: str, attempts: int | None) -> Proof | None:
        try:
            worst = worst_model(self.base, self.steps, self.entries, part, verdict == "stable")
        except Rejected:  # the enclosure is too wide to be a model
            return None
        return prove_part(worst, verdict, self.method, self.budget, attempts)

    def _sample(self, points: list[Point], until: int) -> None:
        for point in points:
            if point not in self.tried and len(self.found) < until:
                self.budget.tick()
                decided = decide_point(self._at(point), self.method, self.budget, _ATTEMPTS)
                self.tried[point] = decided and decided[0]
                if decided:
                    self.found.setdefault(decided[0], (point, decided[1]))

    def _at(self, point: Point) -> Corridor:
        self._require_valid(point)
        return worst_model(self.base, self.steps, self.entries, [(x, x) for x in point], True)

    def _require_valid(self, point: Point) -> None:
        values = dict(zip(self.ranges, point))
        try:
            self.model.with_values(values)
        except InputError as error:
            at = ", ".join(f"{name} = {stated(x)}" for name, x in values.items())
            raise InputError(f"in the ranges, at {at}: {error}") from None

    def _along(self, j: int) -> tuple[Part, list[Corridor]]:
        """Name j's range through the centre, and the models at its ends."""
        centre = _centre(self.whole)
        part = [span if axis == j else (x, x) for axis, (x, span) in enumerate(zip(centre, self.whole))]
        return part, [self._at(point) for point in zip(*part)]

    def _slack(self, j: int) -> float:
        """What halving a range gains: nothing if its worst case is an end, little if it moves rates."""
        part, ends = self._along(j)
        with suppress(Rejected):
            worst = worst_model(self.base, self.steps, self.entries, part, True)
            if worst in ends:
                return 0.0
            if any(replace(worst, rates=end.rates, rates_high=end.rates) == end for end in ends):
                return 1 / 16
        return 1.0

    def _high_end_harms(self, j: int) -> bool:
        """A guess that only chooses which points to try."""

        def strain(c: Corridor) -> tuple[Fraction, Fraction]:
            p = stationary(c.rates, EXACT)
            supply = sum(share * sum(row) for share, row in zip(p, c.capacity))
            return sum(c.nominal_flows(), -Fraction(supply)), -Fraction(
                sum(c.v + c.w + c.jam + c.length + c.rates[0])
            )

        low, high = self._along(j)[1]
        return strain(high) > strain(low)

    def result(self) -> RangeVerdict:
        names = list(self.ranges)
        spans = [{"name": name, "from": low, "to": high} for name, (low, high) in self.ranges.items()]
        claim = {"kind": "range", "ranges": spans, "steps": self.steps, "entries": self.entries}
        points = {verdict: dict(zip(names, point)) for verdict, (point, _) in self.found.items()}
        shared = (self.ranges, points.get("stable"), points.get("unstable"))
        if len(self.found) == 2:
            proof = {verdict: {"at": point, "proof": inner} for verdict, (point, inner) in self.found.items()}
            certificate = issue(self.model, claim | {"verdict": "mixed"}, proof)
            return RangeVerdict("undecided", *shared, (), None, self.model, certificate)
        if left := [*self.given_up, *(part for part, _ in self.waiting)]:
            parts = tuple(dict(zip(names, part)) for part in _merged(left))
            return RangeVerdict(
                "undecided", *shared, parts, self.budget.stopped or self.obstacle, self.model, None
            )
        (verdict,) = self.found
        certificate = issue(self.model, claim | {"verdict": verdict}, {"method": "cover", "cover": self.root})
        return RangeVerdict(verdict, *shared, (), None, self.model, certificate)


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
