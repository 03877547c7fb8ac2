"""The report of `limit`, and the sentence that ends any search that fell short."""

from collections.abc import Collection, Mapping
from fractions import Fraction

from exactctm.analyses.limit import Limit, relative_width
from exactctm.model.access import template_of
from exactctm.model.corridor import Model
from exactctm.model.numbers import listed
from exactctm.reports.balance import beyond_proof
from exactctm.reports.blocks import Block, Report, Table
from exactctm.reports.numbers import bound_text, percent, shown, unstable_from


def report(result: Limit, exact: bool) -> Report:
    low, high = result.stable_below, result.unstable_above
    if high is not None and high < 0:
        meters = " or a meter" if result.model.meters else ""
        headline = f"NO STABLE INFLOW: the ramps alone overload the road{meters}"
    elif low is None:
        headline = "LIMIT: no inflow_1 is proved stable"
    elif high is None:
        headline = f"LIMIT: the largest stable inflow_1 is at least {shown(low, exact, 'down')} veh/h"
    else:
        ends = f"{shown(low, exact, 'down')} and {shown(high, exact, 'up')}"
        headline = f"LIMIT: the largest stable inflow_1 is between {ends} veh/h"
    blocks: list[Block] = [_brackets(result, exact), _headroom(result, exact), *held_values(result.model)]
    blocks += shortfall(result.reached, result.tolerance, result.reason)
    return Report(headline, blocks + (beyond_proof(result.model) if not result.reached else []))


def statement(result: Limit, exact: bool, notation: Mapping[str, str] | None) -> Report:
    from exactctm.reports.statements import of_limit  # loaded only here, to keep the command quick

    return of_limit(result, exact, notation)


def held_values(model: Model, varied: Collection[str] = ("inflow_1",)) -> list[Block]:
    """A search along inflows moves them alone, though the model may define other values from them."""
    held = sorted(template_of(model).moved_by(varied).difference(varied))
    if not held:
        return []
    return [
        f"These follow {' or '.join(varied)} in the model, but keep their present values here: "
        f"{listed(held)}. `exactctm limit --vary NAME=LOW..HIGH` lets them follow."
    ]


def shortfall(reached: bool, tolerance: Fraction, reason: str | None) -> list[Block]:
    if reason is None:
        return []
    if reached:
        return [f"The tolerance was reached, although {reason}."]
    return [f"The tolerance of {percent(tolerance)} was not reached: {reason}."]


def _brackets(result: Limit, exact: bool) -> Table:
    brackets = [("proved here", result.stable_below, result.unstable_above)]
    if not result.model.meters:
        by_cut = (result.min_cut_stable_below, result.paper_unstable_above)
        if by_cut[0] is not None and by_cut != brackets[0][1:]:
            brackets.append(("min-cut and Theorem 1", *by_cut))
        brackets.append(("paper's theorems", result.paper_stable_below, result.paper_unstable_above))
    rows = [
        [name, bound_text(low, exact, "down"), unstable_from(high, exact), percent(relative_width(low, high))]
        for name, low, high in brackets
    ]
    return Table([result.model.name, "stable up to", "unstable from", "width"], rows)


def _headroom(result: Limit, exact: bool) -> str:
    demand, high, headroom = result.model.inflow[0], result.unstable_above, result.headroom
    today = f"The present inflow_1 of {shown(demand, exact)} veh/h"
    if headroom is not None and headroom >= 0:
        share = f" ({percent(headroom / demand, 'down')})" if demand else ""
        return f"{today} is stable, with headroom of at least {shown(headroom, exact, 'down')} veh/h{share}."
    if high is not None and high < 0:
        remedy = "a ramp's inflow must fall" + (", or its meter's rate rise" if result.model.meters else "")
        return f"{today} is unstable, and so is any other, even 0: {remedy}."
    if high is not None and demand >= high:
        excess = shown(demand - high, exact, "down")
        return f"{today} is unstable: no headroom. It must fall by over {excess} veh/h."
    return f"{today} lies inside the bracket, so no headroom is proved."
