"""What a road's meters alone say about whether `compare` can estimate its delay and its limit.

The limit is measured as the flow that leaves an endless queue in the first cell. A meter that turns its
ramp's demand away raises that flow, though the road is then stable at no inflow. So a road has a limit here
only if every ramp is sure to be *served*: to have all its demand admitted in the long run.
"""

from dataclasses import dataclass
from fractions import Fraction

from exactctm.model.access import meters_of, schedule_of
from exactctm.model.corridor import Model
from exactctm.model.meters import Alinea, PlacedMeter
from exactctm.model.numbers import listed
from exactctm.theory.subject import subject_of
from exactctm.theory.varying import Demand

# Vehicles: more than any ramp holds. A larger storage may still be filling when a run ends.
_MOST_STORAGE = 1000


@dataclass(frozen=True)
class RampQueues:
    """Whether some ramp's queue surely `diverges`, whether all are surely `served`, and a note if not."""

    diverges: bool = False
    served: bool = True
    note: str | None = None


def ramp_queues(model: Model) -> RampQueues:
    meters = meters_of(model)
    if not meters:
        return RampQueues()
    demand = Demand(subject_of(model))
    if short := [meter.cell + 1 for meter in meters if _falls_short(demand, meter)]:
        note = (
            f"the meter of cell {listed(short)} cannot keep up with its ramp's demand, so the ramp's queue "
            "grows without bound whatever the upstream inflow"
        )
        return RampQueues(diverges=True, served=False, note=note)
    if doubtful := [meter.cell + 1 for meter in meters if not _is_served(demand, meter)]:
        note = (
            f"no limit is estimated, since the meter of cell {listed(doubtful)} has no storage of at most "
            f"{_MOST_STORAGE} vehicles, and may favour the freeway while its own queue grows without bound"
        )
        return RampQueues(served=False, note=None if schedule_of(model) else note)
    return RampQueues()


def _falls_short(demand: Demand[Fraction], meter: PlacedMeter[Fraction]) -> bool:
    """A rate that only equals the demand on average leaves a queue that wanders without bound."""
    _, most = demand.mean_rates(meter)
    arriving = demand.mean_inflow(meter.cell)
    wanders = not isinstance(meter.law, Alinea) and meter.least_rate < meter.greatest_rate
    return most < arriving or (most == arriving and wanders)


def _is_served(demand: Demand[Fraction], meter: PlacedMeter[Fraction]) -> bool:
    """Of a meter that does not fall short."""
    law = meter.law
    if not isinstance(law, Alinea) or law.min_rate >= demand.mean_inflow(meter.cell):
        return True
    return law.storage is not None and law.storage <= _MOST_STORAGE
