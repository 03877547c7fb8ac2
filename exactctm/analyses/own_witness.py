"""Testing a user's own solution (a, b) of Theorem 2's inequalities."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from exactctm.analyses import explanation
from exactctm.certificates import issue
from exactctm.checker import Rejected
from exactctm.errors import InputError
from exactctm.model.access import require_listed
from exactctm.model.corridor import Model, require_model
from exactctm.model.numbers import NumberLike, count, rational_at
from exactctm.search.theorems.paper import Decision, theorem_2_applies, weight_bits, with_witness
from exactctm.search.theorems.witness import Inequalities, Witness
from exactctm.theory.own_box import Box
from exactctm.theory.subject import LONGEST_EXACT_MARGIN, Subject


@dataclass(frozen=True)
class Trial:
    """`slack` is, by mode, -1 less the inequality's left side. It is None if Theorem 2 does not apply.

    The witness holds if the checker accepted it, and `decision` is then the proof. If not, `fault` says why.
    """

    witness: Witness
    slack: tuple[Fraction, ...] | None
    decision: Decision | None = None
    fault: str | None = None


def read_witness(model: Model, a: Iterable[NumberLike] | None, b: NumberLike | None) -> Witness | None:
    if a is None and b is None:
        return None
    require_model(model, "a witness")
    if a is None or b is None:
        raise InputError("witness: give both a and b")
    require_listed(model, "witness: it has a number for each mode")
    given = a.split(",") if isinstance(a, str) else list(a) if isinstance(a, Iterable) else [a]
    if len(given) != model.modes:
        raise InputError(
            f"witness a: expected {count(model.modes, 'value')}, one for each mode, found {len(given)}"
        )
    values = tuple(rational_at(f"witness a, entry {i}", value) for i, value in enumerate(given, 1))
    return Witness(values, rational_at("witness b", b), model)


def try_witness(model: Model, whole: Subject[Fraction], box: Box | None, witness: Witness) -> Trial:
    """The weights are the paper's, and exact unless they are too long to compute."""
    short_enough = weight_bits(whole.base) <= LONGEST_EXACT_MARGIN
    q = (whole if short_enough else whole.shortened()).quantities(box)
    if not theorem_2_applies(q):
        return Trial(witness, None, fault=explanation.theorem_2_fails(model, q))
    left_sides = Inequalities(q.road.rates, q.drift).left_sides(witness.a, witness.b)
    slack = tuple(-1 - left for left in left_sides)
    decision = with_witness(q, witness)
    try:
        issue(model, {"verdict": "stable"}, decision.proof or {})
    except Rejected as error:
        return Trial(witness, slack, fault=f"The checker refuses it: {error.reason}.")
    return Trial(witness, slack, decision)
