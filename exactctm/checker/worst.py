"""The one model on which a verdict is proved for a whole part of some ranges.

Within a *part*, each entry of the model lies in an interval. The *worst model* for a verdict takes each
value of a cell at the end that is hardest for that verdict. Rates have no such end, so they stay intervals.
So do the *loads* of format 2, each an incident's rate times its mean duration.
docs/theory-ranges.md proves that the verdict carries over to every model in the part.
"""

from dataclasses import replace
from fractions import Fraction
from typing import Any

from .corridor import CELL_KEYS, AnyCells, Cells, Corridor, Vector, require_not_negative, valid, valid_cells
from .incidents import PlacedIncident, Stage
from .intervals import MAX_STEPS, Interval, enclosures
from .reading import ZERO, items, position, require
from .verdicts import AnyCorridor

Tables = dict[str, list[Vector]]  # the entries that can range, by key, row and column
# Both theorems of format 2 depend on an incident's rate and stages through its load alone. So in a worst
# model every incident lasts an hour, and its rate is its load.
_ONE_HOUR = [Stage(onward=ZERO, clearing=Fraction(1))]


def worst_model(c: AnyCorridor, steps: Any, entries: Any, part: list[Interval], stable: bool) -> AnyCorridor:
    """The model that is hardest to prove stable in the part, or else hardest to prove unstable."""
    values = enclosures(steps, part)
    low, high = _tables(c), _tables(c)
    for entry in items(entries, "claim.entries", 0, MAX_STEPS):
        key, row, column, value = items(entry, "an entry", 4)
        require(isinstance(key, str) and key in low, "entry-field", "an entry must name a key of the model")
        i = position(row, "an entry's row", len(low[key]))
        k = position(column, "an entry's column", len(low[key][i]))
        low[key][i][k], high[key][i][k] = values[position(value, "an entry's value", len(values))]
    for ends in (low, high):
        valid_cells(_cells(ends))
    require_not_negative(row for table in low.values() for row in table)

    road, demand = (low, high) if stable else (high, low)
    c = _with_cells(c, _cells(road), _cells(demand))
    if isinstance(c, Corridor):
        # Only the high rates must join all modes. A low rate of zero switches an incident off.
        joined = valid(replace(c, capacity=road["capacity"], rates=high["rates"], rates_high=high["rates"]))
        return replace(joined, rates=low["rates"])
    by_incident = zip(c.incidents, road["incident_capacity"][0], _loads(low), _loads(high))
    incidents = [
        PlacedIncident(one.cell, capacity, rate=least, stages=_ONE_HOUR, extra_load=most - least)
        for one, capacity, least, most in by_incident
    ]
    return replace(c, own_capacity=road["capacity"][0], incidents=incidents)


def _tables(c: AnyCorridor) -> Tables:
    """A fresh copy of the model's entries. A vector is a table of one row."""
    tables = {key: [vector] for key, vector in c.by_key().items()}
    if isinstance(c, Corridor):
        tables |= {"capacity": c.capacity, "rates": c.rates}
    else:
        tables |= {
            "capacity": [c.own_capacity],
            "incident_capacity": [[one.capacity for one in c.incidents]],
            "incident_rate": [[one.rate for one in c.incidents]],
            "incident_duration": [[one.mean_duration() for one in c.incidents]],
        }
    return {key: [list(row) for row in table] for key, table in tables.items()}


def _cells(tables: Tables) -> Cells:
    return Cells(*(tables[key][0] for key in CELL_KEYS.split()))


def _with_cells(c: AnyCells, road: Cells, demand: Cells) -> AnyCells:
    """What makes a road better comes from one end of the intervals, and what loads it from the other."""
    # A shorter cell stores less but empties faster, so the speed takes the other end of the length.
    v = [speed * own / other for speed, own, other in zip(road.v, road.length, demand.length)]
    return replace(c, length=road.length, v=v, w=road.w, jam=road.jam, r=demand.r, beta=demand.beta)


def _loads(tables: Tables) -> Vector:
    return [rate * hours for rate, hours in zip(tables["incident_rate"][0], tables["incident_duration"][0])]
