"""Finding where the verdict changes along the range of one name, without assuming any order in it.

A *piece* is an interval that is proved whole, by one or more *leaves*: touching intervals with a proof each.
A piece begins as a *seed*, a single decided value, and grows into the *gaps* on either side of it. Each
growing edge is a *front*. A front tries to prove everything up to a target, and where that fails, it first
tries half the way. So each piece is whole at every moment, and an early end loses nothing.

The theorems take the fronts as far as they go. Then potentials do, in *rounds* with ever more attempts.
"""

from dataclasses import dataclass, field
from fractions import Fraction
from itertools import count, pairwise

from exactctm.model.family import Family
from exactctm.model.numbers import rounded, span
from exactctm.progress import Budget, Obstacle, Stop
from exactctm.search.parts import PartProver
from exactctm.theory.subject import Proof

_ROUNDS = (2, 6, 12, 24)  # attempts at a potential; each round costs several times the one before
_MAX_MOVES = 2_000  # more leaves would take hours on a real road, and as long again to check
_SEEDS = 7  # tried across a gap by the theorems, when no front can move
# A front stops when its move is below a share of the tolerance. A move of the theorems is cheap, and must be
# short where a name both helps and harms. A potential is dear, and also stops at a share of its gap.
_THEOREM_MOVE = Fraction(1, 256)
_POTENTIAL_MOVE = Fraction(1, 16)
_POTENTIAL_MOVE_OF_GAP = Fraction(1, 6)
_SHORTEST_MOVE = Fraction(1, 10**24)  # of the range: no relative tolerance is ever met around zero
_NO_PROGRESS = Obstacle(Stop.NO_PROGRESS, "finer potentials and shorter moves proved no more")
_AROUND_ZERO = Obstacle(
    Stop.NO_PROGRESS, "the verdict changes at zero or very near it, where no share is small"
)
_TOO_MANY_MOVES = Obstacle(Stop.NO_PROGRESS, f"the search stops after {_MAX_MOVES} moves")


@dataclass(frozen=True)
class Leaf:
    low: Fraction
    high: Fraction
    proof: Proof


@dataclass(frozen=True)
class Piece:
    verdict: str
    leaves: tuple[Leaf, ...]

    @property
    def low(self) -> Fraction:
        return self.leaves[0].low

    @property
    def high(self) -> Fraction:
        return self.leaves[-1].high

    def cover(self) -> Proof:
        """The leaves as the balanced tree that a certificate holds."""
        if len(self.leaves) == 1:
            return self.leaves[0].proof
        half = len(self.leaves) // 2
        below, above = Piece(self.verdict, self.leaves[:half]), Piece(self.verdict, self.leaves[half:])
        return {"split": 1, "at": below.high, "below": below.cover(), "above": above.cover()}


@dataclass(frozen=True)
class _Gap:
    """`below` and `above` are the pieces on either side, or None at an end of the range."""

    low: Fraction
    high: Fraction
    below: Piece | None
    above: Piece | None

    def verdicts(self) -> set[str]:
        return {piece.verdict for piece in (self.below, self.above) if piece}

    def is_change(self) -> bool:
        return len(self.verdicts()) == 2


@dataclass
class _Front:
    """`failed` holds the values that it could not reach in one move, the nearest last."""

    failed: list[Fraction] = field(default_factory=list)
    halve: bool = False  # whether the nearest of them failed from the present edge


@dataclass(frozen=True)
class _Move:
    gap: _Gap
    piece: Piece
    edge: Fraction
    target: Fraction

    @property
    def upward(self) -> bool:
        return self.target > self.edge


def relative_gap(low: Fraction, high: Fraction) -> Fraction:
    """The width of a bracket, as a share of its end that is further from zero."""
    return (high - low) / max(abs(low), abs(high))


class Crossings:
    """`pieces` are in rising order, and no two touch."""

    def __init__(self, family: Family, method: str, tolerance: Fraction, budget: Budget) -> None:
        ((self.name, (self.low, self.high)),) = family.ranges.items()
        self.tolerance, self.budget = tolerance, budget
        # The min-cut theorem proves all that Theorem 2 does, and sooner.
        self.prover = PartProver(family, "paper" if method == "paper" else "min-cut", budget)
        self.pieces: list[Piece] = []
        self._without_potentials = self.prover.without_potentials(method)
        self._moves_left = _MAX_MOVES
        self._attempts = 0
        self._fronts: dict[tuple[Fraction, bool], _Front] = {}  # by edge, and whether it grows upward
        self._sown: set[Fraction] = set()

    def obstacle(self) -> Obstacle | None:
        """None if all is proved but for brackets on changes, and these are within the tolerance."""
        gaps = self._open_gaps()
        if not gaps:
            return None
        if self.budget.obstacle or self._moves_left <= 0:
            return self.budget.obstacle or _TOO_MANY_MOVES
        if self._only_around_zero():
            return _AROUND_ZERO
        return self._without_potentials or self.prover.trouble or _NO_PROGRESS

    def run(self) -> None:
        self._round(0)
        for attempts in _ROUNDS:
            too_large = self.prover.trouble and self.prover.trouble.stop is Stop.TOO_LARGE
            if self._without_potentials or too_large or self._only_around_zero():
                return
            self._round(attempts)

    def _round(self, attempts: int) -> None:
        self._attempts, self._fronts, self._sown = attempts, {}, set()
        for gap in self._open_gaps():
            for end, piece in ((gap.low, gap.below), (gap.high, gap.above)):
                if piece is None:
                    self._sow(end)
        while self._moves_left > 0:
            gaps = self._open_gaps()
            moves = [move for gap in gaps for upward in (True, False) if (move := self._move(gap, upward))]
            if moves:
                self._take(max(moves, key=lambda move: abs(move.target - move.edge)))
            elif not any(map(self._sow_across, gaps)):
                return

    def _open_gaps(self) -> list[_Gap]:
        """Every gap but the brackets that are narrow enough."""
        gaps = [
            _Gap(below.high if below else self.low, above.low if above else self.high, below, above)
            for below, above in pairwise([None, *self.pieces, None])
        ]
        return [gap for gap in gaps if gap.low < gap.high and not (gap.is_change() and self._narrow(gap))]

    def _narrow(self, gap: _Gap) -> bool:
        return relative_gap(gap.low, gap.high) <= self.tolerance

    def _only_around_zero(self) -> bool:
        tiny = 8 * _SHORTEST_MOVE * (self.high - self.low)  # both fronts have stopped, a few moves from zero
        return all(gap.is_change() and max(abs(gap.low), abs(gap.high)) <= tiny for gap in self._open_gaps())

    def _move(self, gap: _Gap, upward: bool) -> _Move | None:
        """What the front on one side of a gap would try next. None if there is none, or it has stopped."""
        piece, edge, far = (gap.below, gap.low, gap.high) if upward else (gap.above, gap.high, gap.low)
        if piece is None:
            return None
        front = self._fronts.setdefault((edge, upward), _Front())
        ahead = [value for value in front.failed if gap.low <= value <= gap.high and value != edge]
        target = ahead[-1] if ahead else far
        if (ahead and front.halve) or (target == far and gap.is_change()):
            target = _short_middle(*sorted((edge, target)))
            if abs(target - edge) < self._shortest_move(gap, max(abs(edge), abs(target))):
                return None
        return _Move(gap, piece, edge, target)

    def _shortest_move(self, gap: _Gap, size: Fraction) -> Fraction:
        whole = self.high - self.low
        wanted = min(self.tolerance * size, whole)
        if not self._attempts:
            return max(wanted * _THEOREM_MOVE, whole * _SHORTEST_MOVE)
        return max(wanted * _POTENTIAL_MOVE, (gap.high - gap.low) * _POTENTIAL_MOVE_OF_GAP)

    def _take(self, move: _Move) -> None:
        self._moves_left -= 1
        verdict, (low, high) = move.piece.verdict, sorted((move.edge, move.target))
        self.budget.say(
            f"{self.name}: {span(move.gap.low, move.gap.high)} is open; trying {verdict} on {span(low, high)}"
        )
        proof = self.prover.prove([(low, high)], verdict, self._attempts)
        front = self._fronts[move.edge, move.upward]
        if proof is None:
            self._fronts[move.edge, move.upward] = _Front([*front.failed, move.target], halve=True)
            return
        self._fronts[move.target, move.upward] = _Front(front.failed)
        self._add(Piece(verdict, (Leaf(low, high, proof),)))

    def _add(self, new: Piece) -> None:
        """Join a new leaf to the pieces that it touches. The list changes at once, in case of Ctrl-C."""
        before = [piece for piece in self.pieces if piece.high < new.low]
        after = [piece for piece in self.pieces if piece.low > new.high]
        touched = self.pieces[len(before) : len(self.pieces) - len(after)]
        # A seed's own leaf is a single value, which the new leaf covers.
        leaves = [leaf for piece in touched for leaf in piece.leaves if leaf.low < leaf.high]
        below = [leaf for leaf in leaves if leaf.high <= new.low]
        above = [leaf for leaf in leaves if leaf.low >= new.high]
        (leaf,) = new.leaves
        while below and (wider := self._widened(leaf, new.verdict, below[-1].low, leaf.high)):
            leaf = wider
            below.pop()
        while above and (wider := self._widened(leaf, new.verdict, leaf.low, above[0].high)):
            leaf = wider
            above.pop(0)
        self.pieces = [*before, Piece(new.verdict, (*below, leaf, *above)), *after]

    def _widened(self, leaf: Leaf, verdict: str, low: Fraction, high: Fraction) -> Leaf | None:
        """The proof nearest a change often serves the whole piece, which keeps the certificate short."""
        serves = self.prover.extends(leaf.proof, verdict, [(leaf.low, leaf.high)], [(low, high)])
        return Leaf(low, high, leaf.proof) if serves else None

    def _sow_across(self, gap: _Gap) -> bool:
        """Look for a seed in a gap whose fronts have stopped."""
        if self._attempts and gap.is_change():
            return False
        # A seed with its neighbours' verdict pays only if it can grow cheaply, and has room to.
        unwanted = gap.verdicts() if self._attempts or self._narrow(gap) else set()
        borders = [gap.low + (gap.high - gap.low) * j / _SEEDS for j in range(_SEEDS + 1)]
        intervals = [(gap.low, gap.high)] if self._attempts else list(pairwise(borders))
        return any(self._sow(_short_middle(*interval), frozenset(unwanted)) for interval in intervals)

    def _sow(self, value: Fraction, unwanted: frozenset[str] = frozenset()) -> bool:
        """Start a piece at a value outside all others, if that value can be decided."""
        if value in self._sown:
            return False
        self._sown.add(value)
        self._moves_left -= 1
        proved = self.prover.decide((value,), self._attempts)
        if proved is None or proved.verdict in unwanted:
            return False
        self._add(Piece(proved.verdict, (Leaf(value, value, proved.proof),)))
        return True


def _short_middle(low: Fraction, high: Fraction) -> Fraction:
    """The shortest decimal in the middle quarter of an interval, so that results read well."""
    middle, slack = (low + high) / 2, (high - low) / 8
    candidates = (rounded(middle, digits) for digits in count(1))
    return next(value for value in candidates if abs(value - middle) <= slack)
