"""The indices of travel-time reliability, each with what it means to a traveller."""

from exactctm.analyses.reliability import Reliability
from exactctm.model.access import cell_label
from exactctm.reports.blocks import Block, Report, Table
from exactctm.reports.numbers import estimate, measured

_ROWS = {
    "travel_time_index": ("travel time index", "the mean trip"),
    "planning_time_index": ("planning time index", "the trip that 19 in 20 beat"),
    "misery_index": ("misery index", "the mean of the worst trip in 20"),
    "buffer_index": ("buffer index", "the share to add to the mean, to be late once in 20"),
    "reliability_rating": ("reliability rating", "the share of trips with an index below 1.33"),
    "lottr": ("LOTTR", "80th over 50th percentile of 15-minute means"),
}
_IN_MINUTES = ("travel_time_index", "planning_time_index", "misery_index")


def report(result: Reliability, exact: bool) -> Report:
    if result.travel_time_index is None or result.planning_time_index is None:
        return Report("There is no estimate of travel time", [trips(result), f"The cause: {result.reason}."])
    mean, planning = (
        _minutes(result, index) for index in (result.travel_time_index, result.planning_time_index)
    )
    blocks: list[Block] = [trips(result), _indices(result), _about_run(result), *result.cautions]
    worst = "19 in 20 meet no delay" if planning == _minutes(result, 1) else f"over {planning} once in 20"
    return Report(f"A trip takes an estimated {mean} minutes on average, and {worst}", blocks)


def trips(result: Reliability) -> str:
    first, last = (cell_label(result.model, cell - 1) for cell in result.trip)
    when = ", start between {} and {},".format(*result.window) if result.model.day else ""
    if result.window == ("00:00", "24:00"):
        when = ", start at any time of day," if when else ""
    return f"Trips run from {first} to {last}{when} and take {_minutes(result, 1)} minutes in free flow."


def _minutes(result: Reliability, index: float) -> str:
    return measured(index * result.free_flow_minutes, 3)


def _indices(result: Reliability) -> Table:
    rows = []
    for name, (label, meaning) in _ROWS.items():
        value = getattr(result, name)
        minutes = _minutes(result, value) if name in _IN_MINUTES else ""
        rows.append([label, estimate(value, result.intervals[name]), minutes, meaning])
    return Table(["index", "estimate (not proved)", "minutes", "meaning"], rows)


def _about_run(result: Reliability) -> str:
    sentences = [
        "A trip's index is its travel time over that in free flow. The wait to enter the first cell counts.",
        f"The estimates come from {measured(result.hours, 3)} simulated hours (seed {result.seed}), and have "
        "95% intervals. No driver diverts, so the worst trips are overstated.",
    ]
    if result.reason:
        sentences.append(f"The tolerance was not reached: {result.reason}.")
    if result.verdict != "stable":
        sentences.append("The road is not proved stable here, so travel time may never settle.")
    return " ".join(sentences)
