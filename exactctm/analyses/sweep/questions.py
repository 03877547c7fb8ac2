"""What a sweep can ask at a point: how a worker searches for the answer, and what a certificate says of it.

A row's *figures* are its proved entries, as the text of its CSV file. They come from the checker's claim.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar

from exactctm import checker
from exactctm.analyses.certify import certify
from exactctm.analyses.delay import delay
from exactctm.analyses.limit import limit, relative_width
from exactctm.certificates import Certificate
from exactctm.model.corridor import Model
from exactctm.model.numbers import rational, written
from exactctm.model.shorthands import DEMAND_FACTOR

Figures = tuple[str, ...]
_Ends = tuple[Fraction | None, Fraction | None]

# The proofs that each --method may give. "auto" may give any.
_PROOFS = {
    "paper": {"theorem-1", "theorem-2"},
    "min-cut": {"theorem-1", "min-cut", "overload", "meter-overload"},
}
_TOO_WIDE = "tolerance not reached"


class Unfounded(Exception):
    """A certificate does not answer the question about the model at this point. The message says why."""


class Question(ABC):
    name: ClassVar[str]
    columns: ClassVar[tuple[str, ...]]  # of the figures
    numeric: ClassVar[tuple[str, ...]] = ()  # the columns that hold numbers
    unproved: ClassVar[Figures]  # the figures of a point at which nothing is proved

    @property
    @abstractmethod
    def identity(self) -> tuple[object, ...]:
        """The options on which the figures depend. Stored files hold a digest of it, so it never changes."""

    @abstractmethod
    def search(self, model: Model, time_limit: float) -> tuple[Certificate | None, str]:
        """A certificate if one is found, and a note on whatever falls short."""

    @abstractmethod
    def read(self, claim: checker.Claim, content: Any, note: str) -> tuple[Figures, str]:
        """The figures of a checked claim, and the note if they leave room for one.

        `content` is that of its certificate. Raises `Unfounded` if it answers another question.
        """


@dataclass(frozen=True)
class VerdictQuestion(Question):
    method: str

    name = "verdict"
    columns = ("verdict", "method")
    unproved = ("undecided", "")

    @property
    def identity(self) -> tuple[object, ...]:
        return (False, self.method, "")

    def search(self, model: Model, time_limit: float) -> tuple[Certificate | None, str]:
        found = certify(model, method=self.method, time_limit=time_limit)
        return found.certificate, "" if found.certificate else found.reason

    def read(self, claim: checker.Claim, content: Any, note: str) -> tuple[Figures, str]:
        if not isinstance(claim, checker.VerdictClaim):
            raise Unfounded("the certificate holds no verdict")
        _require_method(self.method, [claim.method])
        return (claim.verdict, claim.method), ""


@dataclass(frozen=True)
class LimitQuestion(Question):
    method: str
    tolerance: Fraction

    name = "limit"
    columns = numeric = ("stable_below", "unstable_above")
    unproved = ("", "")

    @property
    def identity(self) -> tuple[object, ...]:
        return (True, self.method, written(self.tolerance))

    def search(self, model: Model, time_limit: float) -> tuple[Certificate | None, str]:
        found = limit(model, tolerance=self.tolerance, method=self.method, time_limit=time_limit)
        return found.certificate, "" if found.reached else f"{_TOO_WIDE}: {found.reason}"

    def read(self, claim: checker.Claim, content: Any, note: str) -> tuple[Figures, str]:
        low, high = self._ends(claim, content)
        width = relative_width(low, high)
        reached = (high is not None and high <= 0) or (width is not None and width <= self.tolerance)
        ends = tuple("" if end is None else written(end) for end in (low, high))
        if reached:
            return ends, ""
        return ends, note if note.startswith(_TOO_WIDE) else _TOO_WIDE

    def _ends(self, claim: checker.Claim, content: Any) -> _Ends:
        if not isinstance(claim, checker.LimitClaim):
            raise Unfounded("the certificate holds no limit")
        points = [*content["proof"]["stable"], *content["proof"]["unstable"]]
        _require_method(self.method, [point["proof"]["method"] for point in points])
        high = claim.unstable_from
        if high == 0:  # as in `Limit`, a number below 0 says that the ramps alone overload the road
            high = min(high, rational(content["claim"]["unstable_above"]))
        return claim.stable_up_to, high


class DayLimitQuestion(LimitQuestion):
    """The bracket is on `demand_factor`. Its ends are those of the pieces at either end of the range."""

    def _ends(self, claim: checker.Claim, content: Any) -> _Ends:
        if not isinstance(claim, checker.PiecewiseClaim) or claim.ranges[0].name != DEMAND_FACTOR:
            raise Unfounded(f"the certificate holds no limit of {DEMAND_FACTOR}")
        first, last = claim.pieces[0], claim.pieces[-1]
        from_zero = first.verdict == "stable" and first.ranges[0].low == 0
        to_the_top = last.verdict == "unstable" and last.ranges[0].high == claim.ranges[0].high
        return first.ranges[0].high if from_zero else None, last.ranges[0].low if to_the_top else None


@dataclass(frozen=True)
class DelayQuestion(Question):
    share: Fraction

    name = "delay"
    columns = ("verdict", "mean_bound", "level_bound")
    numeric = ("mean_bound", "level_bound")
    unproved = ("undecided", "", "")

    @property
    def identity(self) -> tuple[object, ...]:
        return ("delay", written(self.share))

    def search(self, model: Model, time_limit: float) -> tuple[Certificate | None, str]:
        found = delay(model, share=self.share, estimate=False, time_limit=time_limit)
        return found.certificate, found.reason or ""

    def read(self, claim: checker.Claim, content: Any, note: str) -> tuple[Figures, str]:
        if isinstance(claim, checker.DelayClaim) and claim.share == self.share:
            return ("stable", written(claim.mean), written(claim.level)), note
        if isinstance(claim, checker.VerdictClaim):  # where no bound follows
            return (claim.verdict, "", ""), note
        raise Unfounded("the certificate holds neither a verdict nor bounds on delay for this share")


def _require_method(method: str, proofs: Iterable[str]) -> None:
    if method in _PROOFS and not _PROOFS[method].issuperset(proofs):
        raise Unfounded(f"the certificate goes beyond the method {method}")
