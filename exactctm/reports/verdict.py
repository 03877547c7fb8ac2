"""The report of `certify`."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exactctm.analyses.profile import Profile, Taker
from exactctm.analyses.verdict import MEANINGS, PAPER_KEYS, Verdict
from exactctm.model.access import cell_label
from exactctm.model.corridor import Model
from exactctm.model.numbers import rounded
from exactctm.progress import Stop
from exactctm.reports import witness as witness_report
from exactctm.reports.balance import balance_blocks
from exactctm.reports.blocks import Block, Report, Table
from exactctm.reports.numbers import bound_text, percent, shown, unstable_from

# The report should fit one screen.
_CELL_ROWS = 4
_TAKER_ROWS = 3
_SMALL_MODEL = 4  # cells, and modes: the paper's quantities then fit a line each
_WITNESS_MODES = 8
_NAME_LENGTH = 24
_SUMMED_DIGITS = 12  # an exact sum over thousands of incidents would be slow, and four digits are shown


def report(result: Verdict, exact: bool) -> Report:
    blocks: list[Block] = [result.reason]
    if (balance := result.balance) is not None:
        blocks += balance_blocks(result, balance, exact)
    else:
        blocks += _constant_blocks(result, exact)
    if result.verdict == "stable":
        no_incidents = result.model.modes == 1
        delay = "delay there is" if no_incidents else "delay the incidents cause"
        blocks.append(f"Bounded does not mean short: `exactctm delay` says how much {delay}.")
    name = f" ({result.model.name})" if result.model.name else ""
    return Report(f"{result.verdict.upper()}: {MEANINGS[result.verdict]}{name}", blocks)


def statement(result: Verdict, exact: bool, notation: Mapping[str, str] | None) -> Report:
    from exactctm.reports.statements import of_verdict  # loaded only here, to keep the command quick

    return of_verdict(result, exact, notation)


def _constant_blocks(result: Verdict, exact: bool) -> list[Block]:
    model, profile = result.model, _profile(result, exact)
    blocks: list[Block] = []
    if (bracket := result.bracket) is not None:
        low = bracket.stable_below
        stable = "no stable value" if low is None else f"stable up to {shown(low, exact, 'down')}"
        high = unstable_from(bracket.unstable_above, exact)
        blocks.append(f"Proved so far for inflow_1: {stable}; unstable from {high}.")
    blocks += _own_witness(result, exact)
    blocks += [_tightest(result, profile, exact), _cells(model, profile, exact)]
    blocks += _takers(profile, result.cut_margin, exact)
    if exact:
        blocks += [_exact_values(result), *result.notes]
    elif max(model.cells, model.modes) <= _SMALL_MODEL:
        blocks += _papers_quantities(result)
    if result.witness and not result.witness_holds and model.modes <= _WITNESS_MODES:
        blocks.append(witness_report.report(result.witness, exact).headline)
    if result.stop is Stop.METHOD and bracket is None and result.cut_margin > 0:
        blocks.append("A positive cut margin is what the min-cut theorem needs: try without --method paper.")
    return blocks


def _profile(result: Verdict, exact: bool) -> Profile:
    assert result.profile is not None
    if not exact:
        return result.profile
    assert result.nominal_flow and result.mean_capacity and result.mean_adjusted_capacity and result.box
    return replace(
        result.profile,
        demand=result.nominal_flow,
        mean_capacity=result.mean_capacity,
        mean_adjusted_capacity=result.mean_adjusted_capacity,
        box=result.box,
    )


def _margins(profile: Profile) -> list[Fraction]:
    return [mean - flow for mean, flow in zip(profile.mean_adjusted_capacity, profile.demand)]


def _tightest(result: Verdict, profile: Profile, exact: bool) -> str:
    """Two senses of "bottleneck", which often name different cells."""
    assert result.tightest_cell and result.bottleneck
    model, k = result.model, result.tightest_cell - 1
    spare = profile.spare[k]
    if spare >= 0:
        fills = f"It fills first as upstream demand grows, after {shown(spare)} veh/h more."
    else:
        fills = f"It is overloaded even then, by as much as {shown(-spare)} veh/h of upstream demand."
    return (
        f"Tightest in normal times: {cell_label(model, k)}. {fills} Least room on average, incidents "
        f"included: {cell_label(model, result.bottleneck - 1)}, with a margin of "
        f"{shown(min(_margins(profile)), exact)} veh/h over its own demand."
    )


def _cells(model: Model, profile: Profile, exact: bool) -> Table:
    margins, box = _margins(profile), profile.box
    tightest = profile.spare.index(min(profile.spare))
    cells: Sequence[int] = range(model.cells)
    if not exact:
        # The tightest cell, and those with the least margin.
        ranked = sorted(cells, key=lambda k: (k != tightest, margins[k]))
        cells = sorted(ranked[:_CELL_ROWS])
    columns = (profile.demand, profile.mean_capacity, profile.mean_adjusted_capacity, margins)
    rows = []
    for k in cells:
        top = bound_text(box.upper[k], exact, "nearest", missing="unbounded")
        name = f"{k + 1} {model.cell_names[k][:_NAME_LENGTH]}".strip()
        rows.append(
            [name, *(shown(column[k], exact) for column in columns), f"{shown(box.lower[k], exact)} to {top}"]
        )
    first = "cell" if len(rows) == model.cells else f"cell ({len(rows)} of {model.cells})"
    return Table([first, "demand", "mean capacity", "with spillback", "margin", "density box"], rows)


def _takers(profile: Profile, cut_margin: Fraction, exact: bool) -> list[Block]:
    found = [taker for taker in profile.takers if taker.taken > 0]
    if not found:
        return []
    rows = [
        [
            one.name[:_NAME_LENGTH],
            str(one.cell),
            shown(one.capacity),
            percent(one.active, "nearest"),
            shown(one.taken, digits=4),
        ]
        for one in found[:_TAKER_ROWS]
    ]
    rows += _totals(found)
    normal, margin = shown(min(profile.spare)), shown(cut_margin, exact)
    return [
        f"Incidents lower the spare capacity from {normal} to a mean of {margin} veh/h, the cut margin:",
        Table(["incident", "cell", "capacity left", "share of time", "takes (veh/h)"], rows),
    ]


def _totals(found: Sequence[Taker]) -> list[list[str]]:
    """Rows for the groups of incidents that take most or, without groups, for all that the table left out."""
    if len(found) <= _TAKER_ROWS:
        return []
    grouped = len({one.group for one in found}) < len(found)
    totals: dict[str, Fraction] = defaultdict(Fraction)
    for one in found if grouped else found[_TAKER_ROWS:]:
        label = f"all of {one.group[:_NAME_LENGTH]}" if grouped else f"{len(found) - _TAKER_ROWS} more"
        totals[label] += rounded(one.taken, _SUMMED_DIGITS)
    ranked = sorted(totals, key=totals.__getitem__, reverse=True)
    return [[label, "", "", "", shown(totals[label], digits=4)] for label in ranked[:_TAKER_ROWS]]


def _own_witness(result: Verdict, exact: bool) -> list[Block]:
    if (witness := result.own_witness) is None:
        return []
    outcome = "holds" if result.witness_holds else "does not hold"
    sentence = f"Your witness, with b = {shown(witness.b, exact)}, {outcome}."
    if result.witness_fault:
        sentence += f" {result.witness_fault}"
    if result.witness_slack is None:
        return [sentence]
    rows = [
        [
            mode,
            shown(a, exact, digits=12),
            f"{shown(-1 - slack, exact, 'up')} <= -1",
            shown(slack, exact, "down"),
            "yes" if slack >= 0 else "no",
        ]
        for mode, a, slack in zip(result.model.mode_names, witness.a, result.witness_slack)
    ]
    return [
        sentence,
        Table(["mode", "a", "a_i b (𝓡 - 𝓕_i) + Σ λ_ij (a_j - a_i) <= -1", "slack", "holds"], rows),
    ]


def _papers_quantities(result: Verdict) -> list[Block]:
    values = {"γ": result.gamma, "Γ": result.Gamma, "𝓡": result.weighted_inflow, "𝓕": result.discharge}
    parts = [f"{symbol} = {_nested(value, False)}" for symbol, value in values.items() if value is not None]
    margin = result.sufficient_margin
    remark = "" if margin is not None and margin > 0 else ", which prove nothing here"
    return [f"Theorem 2's quantities{remark}: {'; '.join(parts)}."] if parts else []


def _exact_values(result: Verdict) -> Table:
    values = {key: getattr(result, key) for key in (*PAPER_KEYS, "cut_margin")}
    rows = [[key, _nested(value, True)] for key, value in values.items() if value is not None]
    return Table(["quantity", "value"], rows)


def _nested(value: Any, exact: bool) -> str:
    if isinstance(value, tuple):
        return "(" + ", ".join(_nested(entry, exact) for entry in value) + ")"
    return bound_text(value, exact, "nearest", missing="unbounded")
