"""Summing the control variates along a path, as `controls` describes them."""

from typing import NamedTuple

from exactctm.simulation.compiling import compiled
from exactctm.simulation.floats import Array, Indices
from exactctm.simulation.kernel.events import switch
from exactctm.simulation.kernel.layout import MARK, Agenda


class Tables(NamedTuple):
    """`values` and `drifts` go by row, by state and by kind of value. `rest_of` goes by state.

    `onset_drifts` is the sum of the drifts of all rest states.
    """

    values: Array
    drifts: Array
    onset_drifts: Array
    rest_of: Indices


class Conditions(NamedTuple):
    """For each event, what has held since the one before: the tables' row, and the factor on the onsets.

    `weights` has some weights at each event, and `weight_hours` their integrals since the one before.
    """

    row: Indices
    incident_factor: Array
    weights: Array
    weight_hours: Array


@compiled
def sum_controls(
    tables: Tables, agenda: Agenda, conditions: Conditions, away: Indices, sums: Array, at_marks: Array
) -> None:
    """Add to the `sums`, which go by weight and by kind of value, and copy them out at each mark.

    `away` holds a count, then the states of the chains that are not at rest.
    """
    values, drifts, onset_drifts, rest_of = tables
    for event in range(len(agenda.waits)):
        ended, begun = agenda.ended[event], agenda.begun[event]
        row, factor = conditions.row[event], conditions.incident_factor[event]
        for kind in range(sums.shape[1]):
            drift = factor * onset_drifts[row, kind]
            for place in range(1, away[0] + 1):
                drift += drifts[row, away[place], kind] - factor * drifts[row, rest_of[away[place]], kind]
            jump = values[row, begun, kind] - values[row, ended, kind] if begun >= 0 else 0.0
            for weight in range(sums.shape[0]):
                sums[weight, kind] += conditions.weights[event, weight] * jump
                sums[weight, kind] -= conditions.weight_hours[event, weight] * drift
        if begun >= 0:
            switch(away, ended, begun, begun != rest_of[begun])
        elif begun == MARK:
            for weight in range(sums.shape[0]):
                for kind in range(sums.shape[1]):
                    at_marks[ended, weight, kind] = sums[weight, kind]
