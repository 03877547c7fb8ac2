"""What a verdict, a witness or a limit proves, as sentences and displays for a paper.

Every sentence here is about the checker's claim. A bound is rounded to the side on which it stays true.
"""

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction

from exactctm.analyses.critical import CriticalValue
from exactctm.analyses.limit import Limit
from exactctm.analyses.verdict import SURELY_EXACT, Verdict
from exactctm.model.numbers import Direction, bits, decimal_text, exact_text, rounded, written
from exactctm.reports.blocks import Block, Equations, Inline, Math, Phrase, Report, joined
from exactctm.reports.displays import display
from exactctm.reports.notation import Notation
from exactctm.search.theorems.witness import Witness
from exactctm.theory.moments import MomentBound

Chosen = Mapping[str, str] | None

_DIGITS = 6  # as in the other reports
_PLAIN_REASONS = {
    ("stable", "potential"): "a piecewise linear potential falls on average while the queue is long",
    ("unstable", "potential"): "a piecewise linear potential rises on average",
    ("unstable", "overload"): "more traffic must pass some cell than its capacity allows on average",
    ("unstable", "meter-overload"): "more traffic comes to some ramp than its meter admits on average",
}


def of_verdict(result: Verdict, exact: bool, chosen: Chosen) -> Report:
    notation = Notation(result.model, chosen)
    blocks: list[Block]
    if result.method is None:
        blocks = ["Neither stability nor instability is proved. The cut margin is"]
        blocks.append(_cut_margin(result, exact, notation))
        if result.bracket is not None:
            blocks += of_limit(result.bracket, exact, chosen).blocks
    elif result.method == "min-cut":
        meters = "every meter keeps up with its ramp, and " if result.model.meters else ""
        blocks = [f"The road is stable by the min-cut theorem, since {meters}its cut margin is positive:"]
        blocks.append(_cut_margin(result, exact, notation))
    elif result.method == "theorem-1":
        blocks = _theorem_1(result, exact, notation)
    elif result.witness is not None:
        blocks = ["The road is stable by Theorem 2.", *of_witness(result.witness, exact, chosen).blocks]
    else:
        blocks = [f"The road is {result.verdict}, since {_PLAIN_REASONS[result.verdict, result.method]}."]
    if result.moment_bound is not None:
        blocks += _moment(result.moment_bound, exact)
    return Report("", blocks)


def of_witness(witness: Witness, exact: bool, chosen: Chosen) -> Report:
    """Its numbers are never rounded, since a rounded witness may be none."""
    assert witness.model is not None
    notation = Notation(witness.model, chosen)
    inflow, discharge = notation.quantity("weighted_inflow"), r"\mathscr{F}_i"
    condition = rf"a_i b\,({inflow} - {discharge}) + \sum_j \lambda_{{ij}} (a_j - a_i) \leq -1"
    values = {f"a_{{{notation.word(mode)}}}": a for mode, a in zip(witness.model.mode_names, witness.a)}
    equations = [
        Math("", f"{symbol} = {_whole(x, exact)}") for symbol, x in (values | {"b": witness.b}).items()
    ]
    # A user's own witness may fail, so the sentence does not say that it holds.
    sentence: list[Inline] = [
        "The witness for the inequalities ",
        _math(condition),
        ", one for each mode ",
        _math("i"),
        ", is",
    ]
    return Report("", [Phrase(sentence), display(equations)])


def of_limit(result: Limit, exact: bool, chosen: Chosen) -> Report:
    inflow = Notation(result.model, chosen, ["inflow_1"]).symbol("inflow_1")
    clauses = []
    if (low := result.stable_below) is not None:
        clauses.append(_clause("stable", rf"{inflow} \leq {_number(low, exact, 'down')}"))
    if (high := result.unstable_above) is not None:
        clauses.append(_clause("unstable", rf"{inflow} \geq {_number(max(high, Fraction(0)), exact, 'up')}"))
    return _claimed(["With the upstream inflow ", _math(inflow), " in veh/h and the ramps as given"], clauses)


def of_critical_value(result: CriticalValue, exact: bool, chosen: Chosen) -> Report:
    symbol = Notation(result.model, chosen, [result.name]).symbol(result.name)
    clauses = [
        _clause(one.verdict, rf"{_whole(one.low, exact)} \leq {symbol} \leq {_whole(one.high, exact)}")
        for one in result.proved
    ]
    return _claimed(["As ", _math(symbol), " varies"], clauses)


def _clause(verdict: str, condition: str) -> Phrase:
    return Phrase([f"{verdict} for ", _math(condition)])


def _claimed(opening: Sequence[Inline], clauses: Sequence[Phrase]) -> Report:
    claim = [", the road is ", joined(", and ", clauses), "."] if clauses else [", nothing is proved."]
    return Report("", [Phrase([*opening, *claim])])


def _cut_margin(result: Verdict, exact: bool, notation: Notation) -> Equations:
    margin = result.cut_margin
    sign = "=" if bits(margin) <= SURELY_EXACT and (exact or _is_short(margin)) else r"\geq"
    value = f"{sign} {_number(margin, exact, 'down')}"
    return Equations([_math(rf"{notation.quantity('cut_margin')} {value}\ \text{{veh/h}}.")])


def _theorem_1(result: Verdict, exact: bool, notation: Notation) -> list[Block]:
    cell = result.bottleneck
    assert cell and result.nominal_flow and result.mean_adjusted_capacity
    demand = _equal(result.nominal_flow[cell - 1], exact)
    capacity = _equal(result.mean_adjusted_capacity[cell - 1], exact)
    flow, mean = (notation.quantity(f"{stem}_{cell}") for stem in ("nominal_flow", "mean_adjusted_capacity"))
    return [
        f"The road is unstable by Theorem 1, since the demand on cell {cell} is above its mean adjusted "
        "capacity, in veh/h:",
        Equations([_math(rf"{flow} > {mean}, \qquad {flow} {demand}, \qquad {mean} {capacity}.")]),
    ]


def _moment(bound: MomentBound, exact: bool) -> list[Block]:
    starts = "any start" if bound.box is None else "any start in the proof's box"
    theta = _number(bound.theta, exact, "down")
    factor, exponent = (_number(x, exact, "up") for x in (bound.factor, bound.exponent))
    average = (
        rf"\limsup_{{t\to\infty}} \frac{{1}}{{t}} \int_0^t \mathsf{{E}} \exp\bigl({theta}\, V(s)\bigr)\, ds"
    )
    return [
        Phrase([f"From {starts}, the number ", _math("V"), " of vehicles on the road and in its queues has"]),
        Equations([_math(rf"{average} \leq {factor} \exp\bigl({exponent}\bigr).")]),
    ]


def _math(latex: str) -> Math:
    return Math("", latex)


def _is_short(value: Fraction) -> bool:
    return rounded(value, _DIGITS) == value


def _equal(value: Fraction, exact: bool) -> str:
    """The sign and the number that follow a symbol."""
    return ("= " if exact or _is_short(value) else r"\approx ") + _number(value, exact, "nearest")


def _number(value: Fraction, exact: bool, direction: Direction) -> str:
    return _whole(value, exact) if exact else _typeset(decimal_text(value, _DIGITS, direction))


def _whole(value: Fraction, exact: bool) -> str:
    """Without rounding: as a fraction, or unless `exact` as a decimal if it is one."""
    return _typeset(exact_text(value) if exact else written(value))


def _typeset(text: str) -> str:
    text = re.sub(r"(\d+)/(\d+)", r"\\frac{\1}{\2}", text)
    return re.sub(r"e\+?(.*)", r" \\cdot 10^{\1}", text)
