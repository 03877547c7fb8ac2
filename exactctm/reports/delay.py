"""Delay in words, with what is proved kept apart from what is estimated."""

from fractions import Fraction

from exactctm.analyses.delay import Delay
from exactctm.model.clock import clock
from exactctm.reports.blocks import Block, Report, Table
from exactctm.reports.day import DAILY_MEANING, NO_DIVERSION, amount, worst_cells
from exactctm.reports.numbers import bound_text, estimate, measured, percent, shown

_UNIT = "vehicle-hours per hour"
_VERDICTS = {
    "stable": "The road is proved stable, so delay has a mean.",
    "undecided": "The road is not proved stable, so delay may have no mean at all.",
}


def report(result: Delay, exact: bool) -> Report:
    if result.verdict == "unstable":
        advice = (
            "Its queue grows without bound, so delay keeps rising and never settles. The command `limit` "
            "gives the upstream demand that the road can carry."
        )
        return Report("Delay has no mean: the road is proved UNSTABLE", [advice])
    blocks: list[Block] = []
    if result.model.day is not None:
        blocks += [*_daily(result), _meaning(result, exact)] if result.estimate is not None else []
    elif result.mean_bound is not None or result.estimate is not None:
        blocks += [_figures(result, exact), *_daily(result), _meaning(result, exact)]
    blocks.append(_about_bounds(result))
    if result.hours:
        blocks += [_about_estimate(result, result.hours), *result.cautions]
    elif result.estimate_reason:
        blocks.append(f"There is no estimate: {result.estimate_reason}.")
    return Report(_headline(result, exact), blocks)


def _headline(result: Delay, exact: bool) -> str:
    if result.mean_bound is not None:
        proved = f"Mean delay is proved to be at most {shown(result.mean_bound, exact, 'up')} {_UNIT}"
        return (
            proved
            if result.estimate is None
            else f"{proved}, and estimated at {measured(result.estimate, 3)}"
        )
    if result.estimate is not None:
        caveat = "no bound is proved" if result.verdict == "stable" else "the road is not proved stable"
        if result.model.day is not None and result.daily_delay is not None:
            return f"Delay is estimated at {measured(result.daily_delay, 3)} vehicle-hours a day; {caveat}"
        return f"Mean delay is estimated at {measured(result.estimate, 3)} {_UNIT}; {caveat}"
    return "No bound on delay is proved"


def _figures(result: Delay, exact: bool) -> Table:
    header = ["delay", "proved: at most"]
    mean = ["mean", bound_text(result.mean_bound, exact, "up")]
    level = [f"passed {percent(result.share)} of the time", bound_text(result.level_bound, exact, "up")]
    if result.estimate is not None and result.level_estimate is not None:
        header.append("estimate (not proved)")
        mean.append(estimate(result.estimate, result.interval))
        level.append(shown(Fraction(result.level_estimate), direction="down", digits=3))
    return Table(header, [mean, level])


def _daily(result: Delay) -> list[Block]:
    """With constant demand and no meters, a day is 24 equal hours, and the figures above say it all."""
    model, daily = result.model, result.daily_delay
    if daily is None or not (model.day is not None or model.meters):
        return []
    rows = [["all delay", estimate(daily, result.daily_interval)]]
    if result.recurring_delay is not None and result.incident_delay is not None:
        rows.append(["of that, recurring", amount(result.recurring_delay)])
        rows.append(["of that, due to incidents", amount(result.incident_delay)])
    if model.meters and result.ramp_delay is not None:
        rows.append(["of that, in the queues at meters", amount(result.ramp_delay)])
    blocks: list[Block] = [Table(["vehicle-hours a day", "estimate (not proved)"], rows)]
    if result.recurring_delay is None:
        blocks.append("Recurring delay is not given, as without incidents some day never clears its queue.")
    if not (daily and result.by_cell and result.by_hour):
        return blocks
    blocks.append(worst_cells(model, result.by_cell))
    if model.day is not None:
        level = measured(result.level_estimate or 0, 2)  # it has no interval, and is rough
        worst = result.by_hour.index(max(result.by_hour))
        blocks.append(
            f"The worst hour starts at {clock(worst)}, with {amount(result.by_hour[worst])} vehicle-hours. "
            f"For {percent(result.share)} of the time, more than about {level} vehicles "
            "are held up."
        )
    return blocks


def _meaning(result: Delay, exact: bool) -> str:
    if result.free_flow_vehicles is None:
        return f"{DAILY_MEANING} Recurring delay is that of the days without incidents. {NO_DIVERSION}"
    return (
        "Delay is the number of vehicles on the road and in its queues, beyond the "
        f"{shown(result.free_flow_vehicles, exact)} that free flow would hold. Each extra vehicle loses an "
        "hour in every hour, so the mean is also the vehicle-hours that are lost in an average hour. "
        f"{NO_DIVERSION}"
    )


def _about_bounds(result: Delay) -> str:
    reason = result.bound_reason
    if result.mean_bound is None:
        cause = f": {reason}" if reason else ""
        return f"No bound follows{cause}. {_VERDICTS[result.verdict]}"
    if not result.mean_bound:
        return "No incident takes any cell's capacity below its demand, so no queue forms."
    words = "The bounds hold in the long run, from any start. They can be several times the true values."
    if reason:
        words += f" The bound on the level comes from the mean alone, and is far too high: {reason}."
    return words


def _about_estimate(result: Delay, hours: float) -> str:
    length = (
        f"{hours / 24:.0f} simulated days" if result.model.day else f"{measured(hours, 3)} simulated hours"
    )
    run = f"{length} (seed {result.seed})"
    reason = result.estimate_reason
    if result.estimate is None:
        return f"There is no estimate after {run}" + (f": {reason}." if reason else ".")
    words = f"The estimates come from {run}, and the mean has a 95% interval."
    return f"{words} The tolerance was not reached: {reason}." if reason else words
