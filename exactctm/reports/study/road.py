"""The road of a study in a sentence, and what the study takes for granted."""

from fractions import Fraction

from exactctm.analyses.meter import Metering
from exactctm.analyses.report import Study
from exactctm.model.access import template_of
from exactctm.model.corridor import Model
from exactctm.model.road import DISTANCE_UNITS
from exactctm.reports.day import NO_DIVERSION
from exactctm.reports.numbers import count, shown


def description(model: Model) -> str:
    template = template_of(model)
    length = f"{shown(sum(model.length, Fraction(0)), digits=3)} {DISTANCE_UNITS[model.units]}"
    ramps = count(sum(map(template.has_inflow, range(1, model.cells))), "on-ramp")
    metered = f", {len(model.meters)} of them metered" if model.meters else ""
    demand = "Demand follows the time of day." if model.day else "Demand is constant."
    if template.groups:
        incidents = f"It has {count(len(template.groups), 'kind')} of incident."
    elif model.modes > 1:
        incidents = f"Its capacities switch at random between {model.modes} states."
    else:
        incidents = "It has no incidents."
    size = f"{length} long, in {count(model.cells, 'cell')} (short stretches)"
    return f"The road is {size}, with {ramps}{metered}. {demand} {incidents}"


def assumptions(study: Study) -> list[str]:
    model = study.model
    listed = [
        "A proof is about the model. It is only as true of the road as the demand, capacities and incidents "
        "that were put in.",
        "An estimate's interval covers the chance in the simulation, but not errors in those inputs.",
        NO_DIVERSION,
        "Every day has the same pattern of demand, and a queue that outlasts the night carries over."
        if model.day
        else "Demand never lets up, by day or by night.",
        "A ramp without a meter is always admitted, ahead of the mainline.",
        "Incidents start at random, whatever the congestion, and a queue does not lower the capacity.",
    ]
    if isinstance(study.metering, Metering):
        listed += [f"For the proof about meters: {words}" for words in study.metering.assumptions]
    return listed + [f"On reading the files: {note}" for note in model.notes if note not in model.warnings]
