"""Delay in words, with what is proved kept apart from what is estimated."""

from fractions import Fraction

from exactctm.analyses.delay import Delay
from exactctm.reports.blocks import Block, Report, Table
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
    if result.mean_bound is not None or result.estimate is not None:
        blocks += [_figures(result, exact), _meaning(result, exact)]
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


def _meaning(result: Delay, exact: bool) -> str:
    return (
        "Delay is the number of vehicles on the road and in its queues, beyond the "
        f"{shown(result.free_flow_vehicles, exact)} that free flow would hold. Each extra vehicle loses an "
        "hour in every hour, so the mean is also the vehicle-hours that are lost in an average hour."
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
    run = f"{measured(hours, 3)} simulated hours (seed {result.seed})"
    reason = result.estimate_reason
    if result.estimate is None:
        return f"There is no estimate after {run}" + (f": {reason}." if reason else ".")
    words = f"The estimates come from {run}, and the mean has a 95% interval."
    return f"{words} The tolerance was not reached: {reason}." if reason else words
