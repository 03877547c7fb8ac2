"""What the audited claims add up to: which conclusions stand, and which distinct errors there are.

A count of refuted claims would mislead. One slip can spoil several claims, a slip can be small, and some
claims fail only under a reading that the authors are unlikely to have meant.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from exactctm.paper.audited import AuditedClaim


def _both(name: str) -> list[str]:
    """A claim under both readings of β_1."""
    return [f"{name}-beta1", f"{name}-beta075"]


# Each conclusion of the paper, with the claims that decide it.
CONCLUSIONS = {
    "Theorem 1, the necessary condition": ["theorem1"],
    "Theorem 2, for a small θ and no overflowing ramp": ["theorem2-small-exponent"],
    "Theorem 2 and Example 2, for the printed exponent θ = 1": ["theorem2-as-printed", "example2-as-printed"],
    "Proposition 1, apart from overflowing ramps and exact ties": [
        "proposition1-no-overflow",
        "proposition1-no-ties",
    ],
    "Proposition 1, for every inflow": ["proposition1-invariant", "proposition1-attracting"],
    "Proposition 2: a smaller box is sharper": ["proposition2-necessary", "proposition2-sufficient"],
    "Spillback can make a road with spare capacity unstable": ["spillback-instability"],
    "Example 1 is unstable, and Example 2 is stable for a small θ": ["example1-verdict", "example2-verdict"],
    "The variants have smaller ambiguous regions": _both("ambiguous-order"),
    "Variant 2 has none, if its jam density doubles too": _both("variant2-wide"),
    "Doubling ΔF costs more throughput than doubling λ": _both("intensity-over-frequency"),
    "Correlation between incidents changes throughput": _both("correlation-order"),
    "The baseline's J_max lies within its printed bounds": _both("baseline-jmax"),
    "Case 1's J_max lies within its printed bounds": _both("case1-jmax"),
    "Case 2's J_max lies within its printed bounds": _both("case2-jmax"),
}


class _Cause(NamedTuple):
    """The first of its claims that is refuted gives the error's size."""

    id: str
    kind: str
    summary: str
    effect: str
    claims: list[str]


# The gravest come first.
_CAUSES = [
    _Cause(
        "exponent",
        "theorem",
        "The moment that defines stability, E exp(|N|), is unbounded even in Example 2",
        "Theorem 2 and Example 2 hold with E exp(θ|N|) for a small θ, which still bounds every moment.",
        ["theorem2-as-printed", "example2-as-printed"],
    ),
    _Cause(
        "overflow",
        "theorem",
        "Proposition 1 leaves out ramps that overflow",
        "Proposition 1 and Theorem 2 need ramps that cannot overflow. Neither example's can.",
        ["proposition1-invariant", "jam-density-bound"],
    ),
    _Cause(
        "attraction",
        "theorem",
        "The box does not attract every trajectory",
        "Proposition 1 must exclude exact ties. Neither theorem needs attraction.",
        ["proposition1-attracting"],
    ),
    _Cause(
        "case2-lower-bound",
        "figure",
        "Case 2's lower bound on J_max is too high, if β_1 = 1",
        "Only that bound falls. Case 2 still has the least throughput.",
        _both("case2-jmax"),
    ),
    _Cause(
        "case1-upper-bound",
        "figure",
        "Case 1's upper bound on J_max is too low",
        "Only that bound falls. Case 1 still has the most throughput.",
        _both("case1-jmax"),
    ),
    _Cause(
        "example1-adjusted-capacity",
        "figure",
        "One adjusted capacity in Example 1 is too low, and with it the mean",
        "Example 1 is unstable with the right value too.",
        ["example1-adjusted-capacity", "example1-mean-adjusted"],
    ),
    _Cause(
        "upstream-weights",
        "remark",
        "Cells further upstream need not have higher weights",
        "The remark is informal, and true without off-ramps.",
        ["upstream-weights"],
    ),
]
# Claims that test a reading which the paper's own text speaks against. If they fail, the paper is not wrong.
UNLIKELY_READINGS = {
    "section 4 has β_1 = 3/4": ["vehicle-miles-beta075"],
    "variant 2 doubles cell 2's capacity but not its jam density": _both("variant2-narrow"),
}


@dataclass(frozen=True)
class Correction:
    """One distinct error in the paper, however many claims it spoils.

    Attributes:
        id: A short name for it.
        kind: Where it lies: in a "theorem", in a "figure" or in a "remark".
        summary: What is wrong.
        size: By how much, in words.
        changes_conclusion: Whether it keeps a conclusion of the paper from standing as printed.
        effect: What must change because of it, and what need not.
        claims: The ids of the audited claims that it refutes.
    """

    id: str
    kind: str
    summary: str
    size: str
    changes_conclusion: bool
    effect: str
    claims: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        """The attributes, for `json.dumps`.

        Returns:
            One key for each attribute.
        """
        keys = ("id", "kind", "summary", "size", "changes_conclusion", "effect")
        return {key: getattr(self, key) for key in keys} | {"claims": list(self.claims)}


def conclusions(claims: Sequence[AuditedClaim]) -> dict[str, str]:
    """The outcome of each conclusion that the audited claims decide."""
    status = {claim.id: claim.status for claim in claims}
    outcomes = {}
    for conclusion, ids in CONCLUSIONS.items():
        found = [status[name] for name in ids if name in status]
        standing = [one for one in found if one in ("confirmed", "rounded")]
        by_ratio = ids[0].endswith("-beta1")
        if "refuted" in found and not by_ratio:  # one counterexample is enough, whatever else was audited
            outcomes[conclusion] = "refuted"
        elif len(found) < len(ids):
            continue
        elif standing == found:
            outcomes[conclusion] = "stands"
        elif "refuted" in found:
            outcomes[conclusion] = "depends on β_1" if standing else "refuted"
        else:
            outcomes[conclusion] = "open"
    return outcomes


def corrections(claims: Sequence[AuditedClaim]) -> tuple[Correction, ...]:
    refuted = {claim.id: claim for claim in claims if claim.status == "refuted"}
    deciding = {name for ids in CONCLUSIONS.values() for name in ids}
    found = []
    for cause in _CAUSES:
        if ids := tuple(name for name in cause.claims if name in refuted):
            size = refuted[ids[0]].size or "not measured"
            changes = not deciding.isdisjoint(ids)
            found.append(Correction(cause.id, cause.kind, cause.summary, size, changes, cause.effect, ids))
    return tuple(found)
