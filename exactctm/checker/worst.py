"""The one model on which a verdict is proved for a whole part of some ranges.

Within a *part*, each entry of the model lies in an interval. The *worst model* for a verdict takes each
value of a cell at the end that is hardest for that verdict. Rates have no such end, so they stay intervals.
So do the *loads* of format 2, each an incident's rate times its mean duration.
docs/theory-ranges.md proves that the verdict carries over to every model in the part.
"""

from dataclasses import replace
from typing import Any, cast

from .corridor import CELL_KEYS, AnyCells, Cells, Corridor, Vector, require_not_negative, valid, valid_cells
from .incidents import with_loads
from .intervals import MAX_STEPS, Interval, enclosures
from .models import AnyCorridor, AnyModel, Same, road_of
from .reading import items, position, require
from .varying import Day, Meter, VaryingCorridor, varying

Tables = dict[str, list[Vector]]  # the entries that can range, by key, row and column


def worst_model(c: Same, steps: Any, entries: Any, part: list[Interval], stable: bool) -> Same:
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
    if isinstance(c, VaryingCorridor):
        return cast(Same, _worst_varying(c, low, high, stable))
    return cast(Same, _worst_road(c, low, high, stable))


def _worst_road(c: AnyCorridor, low: Tables, high: Tables, stable: bool) -> AnyCorridor:
    road, demand = (low, high) if stable else (high, low)
    c = _with_cells(c, _cells(road), _cells(demand))
    if isinstance(c, Corridor):
        # Only the high rates must join all modes. A low rate of zero switches an incident off.
        joined = valid(replace(c, capacity=road["capacity"], rates=high["rates"], rates_high=high["rates"]))
        return replace(joined, rates=low["rates"])
    by_incident = zip(c.incidents, road["incident_capacity"][0], _loads(low), _loads(high))
    incidents = [
        with_loads(replace(one, capacity=capacity), least, most) for one, capacity, least, most in by_incident
    ]
    return replace(c, own_capacity=road["capacity"][0], incidents=incidents)


def _worst_varying(c: VaryingCorridor, low: Tables, high: Tables, stable: bool) -> VaryingCorridor:
    """F^max, the incident factor and a meter's rates each work both ways, so they keep both ends."""
    least, most = (varying(c.road, _day(c, ends, ends), _meters(c, ends, ends)) for ends in (low, high))
    return VaryingCorridor(
        _worst_road(c.road, low, high, stable),
        _day(c, low, high) if stable else _day(c, high, low),
        _meters(c, low, high),
        greatest_capacity=[max(by_mode) for by_mode in zip(*high["capacity"])],
        incident_factors=(least.incident_factors[0], most.incident_factors[1]),
    )


def _day(c: VaryingCorridor, road: Tables, demand: Tables) -> Day | None:
    if c.day is None:
        return None
    return Day(
        c.day.starts,
        factors=demand["day_factor"][0],
        incident_factor=demand["day_incident_factor"][0],
        r=demand["day_inflow"],
        beta=demand["day_mainline_ratio"],
        capacity=road["day_capacity"],
    )


def _meters(c: VaryingCorridor, low: Tables, high: Tables) -> list[Meter]:
    rows = zip(c.meters, low["meter_rate"], high["meter_rate"], strict=True)
    return [replace(meter, rates=least, rates_high=most) for meter, least, most in rows]


def _tables(c: AnyModel) -> Tables:
    """A fresh copy of the model's entries. A vector is a table of one row."""
    tables = _road_tables(road_of(c))
    if isinstance(c, VaryingCorridor):
        tables["meter_rate"] = [meter.rates for meter in c.meters]
    if isinstance(c, VaryingCorridor) and c.day is not None:
        tables |= {
            "day_factor": [c.day.factors],
            "day_incident_factor": [c.day.incident_factor],
            "day_inflow": c.day.r,
            "day_mainline_ratio": c.day.beta,
            "day_capacity": c.day.capacity,
        }
    return {key: [list(row) for row in table] for key, table in tables.items()}


def _road_tables(c: AnyCorridor) -> Tables:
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
    return tables


def _cells(tables: Tables) -> Cells:
    return Cells(*(tables[key][0] for key in CELL_KEYS.split()))


def _with_cells(c: AnyCells, road: Cells, demand: Cells) -> AnyCells:
    """What makes a road better comes from one end of the intervals, and what loads it from the other."""
    # A shorter cell stores less but empties faster, so the speed takes the other end of the length.
    v = [speed * own / other for speed, own, other in zip(road.v, road.length, demand.length)]
    return replace(c, length=road.length, v=v, w=road.w, jam=road.jam, r=demand.r, beta=demand.beta)


def _loads(tables: Tables) -> Vector:
    return [rate * hours for rate, hours in zip(tables["incident_rate"][0], tables["incident_duration"][0])]
