"""A model with one list for each field, as `show --json` and certificates hold it, in the usual schema."""

import math
from fractions import Fraction
from typing import Any

from exactctm.errors import InputError
from exactctm.io.readers.entries import Entry, Record
from exactctm.model.algebra import EXACT
from exactctm.model.arguments import Parsed
from exactctm.model.clock import clock
from exactctm.model.day import INCIDENT_FACTOR, VARYING_FIELDS
from exactctm.model.durations import MAX_STAGES, DurationLaw
from exactctm.model.fields import CELL_FIELDS, OWN_FIELDS
from exactctm.model.groups import MINUTES_PER_HOUR
from exactctm.model.incidents import PlacedIncident, Stage
from exactctm.model.meters import ALINEA, UNLIMITED
from exactctm.model.numbers import rational_at
from exactctm.model.sizes import MAX_CELLS

# `show --json` adds these for its reader. The numbers say all that they do.
_REMARKS = ("parameters", "warnings", "listed", "incident_groups")
_SHARED_KEYS = (*OWN_FIELDS, "name", "units", "cell_names", "day", "meters", *_REMARKS)
_LISTED_KEYS = (*_SHARED_KEYS, "rates", "mode_names")
_UNLISTED_KEYS = (*_SHARED_KEYS, "overlap", "incidents", "incident_names")


def is_in_vectors(data: Any) -> bool:
    return (
        isinstance(data, dict) and isinstance(data.get("length"), list) and not {"cell", "cells"} & set(data)
    )


def from_vectors(document: Entry) -> dict[str, Any]:
    listed = "incidents" not in document.value
    top = document.record(_LISTED_KEYS if listed else _UNLISTED_KEYS, joint=": ")
    for key in (*OWN_FIELDS, "rates" if listed else "overlap"):
        top.one_of(key, required=True)
    size = len(top.entries["length"].value)
    capacity = top.entries["capacity"]
    rows = capacity.items(f"{top.place}: capacity, row") if listed else [capacity]
    if size > MAX_CELLS or not rows:
        raise InputError(
            f"{top.place}: a model has at most {MAX_CELLS} cells, and a row of capacity for each mode"
        )
    fields = {key: _values(top.entries[key], size, "cell") for key in CELL_FIELDS}
    fields["name"] = _values(top.entries.get("cell_names"), size, "cell")
    fields["capacity"] = _values(rows[0], size, "cell")
    schema: dict[str, Any] = {
        key: top.entries[key].value for key in ("name", "units", "rates", "overlap") if key in top.entries
    }
    schema["cell"] = [dict(zip(fields, values)) for values in zip(*fields.values())]
    if listed:
        names = _values(top.entries.get("mode_names"), len(rows), "mode")
        schema["mode"] = [{"name": name, "capacity": row.value} for name, row in zip(names, rows)]
        del schema["mode"][0]["capacity"]
    else:
        incidents = top.entries["incidents"].items(f"{top.place}: incident")
        names = _values(top.entries.get("incident_names"), len(incidents), "incident")
        schema["incident"] = [_incident(name, entry) for name, entry in zip(names, incidents)]
    if "day" in top.entries:
        schema["day"] = _day(top.entries["day"], fields)
    if "meters" in top.entries:
        modes = [mode["name"] for mode in schema.get("mode", ())]
        schema["meter"] = [_meter(one, modes) for one in top.entries["meters"].items(f"{top.place}: meter")]
    return schema


def _day(entry: Entry, fields: dict[str, list[Any]]) -> dict[str, Any]:
    """`fields` are the cells' own values. A value that is the same all day is given once."""
    keys = ("starts", "factors", INCIDENT_FACTOR, *VARYING_FIELDS)
    day = _whole_record(entry, keys).entries
    times = [clock(rational_at(one.place, one.value)) for one in day["starts"].items(day["starts"].place)]
    series: list[tuple[str, Any, Any]] = [(INCIDENT_FACTOR, day[INCIDENT_FACTOR].value, "1")]
    for key in VARYING_FIELDS:
        for k, values in enumerate(_values(day[key], len(fields[key]), "cell")):
            series.append((f"{key}_{k + 1}", values, None if key == "capacity" else fields[key][k]))
    varying = {name: values for name, values, usual in series if values != usual}
    lists = {name: one if isinstance(one, list) else [one] * len(times) for name, one in varying.items()}
    return {"time": times, "factors": day["factors"].value, **lists}


def _meter(entry: Entry, modes: list[str]) -> dict[str, Any]:
    meter = {key: one.value for key, one in entry.record().entries.items()}
    meter["cell"] = f"position {meter.get('cell')}"
    if meter.get("law") == ALINEA:
        return meter | {"storage": meter.get("storage") or UNLIMITED}
    given = _whole_record(entry, ("cell", "law", "rates")).entries["rates"]
    rates = [rate.value for rate in given.items(given.place)]
    by_mode = rates[0] if len(rates) == 1 else dict(zip(modes, _values(given, len(modes), "mode")))
    return {"cell": meter["cell"], "rate": by_mode}


def _whole_record(entry: Entry, keys: tuple[str, ...]) -> Record:
    record = entry.record(keys)
    for key in keys:
        record.one_of(key, required=True)
    return record


def _values(entry: Entry | None, size: int, each: str) -> list[Any]:
    """The values in a list. A list of names that is absent counts as empty names."""
    if entry is None:
        return [""] * size
    members = entry.items(entry.place)
    if len(members) != size:
        raise entry.error(f"expected {size} values, one for each {each}, found {len(members)}")
    return [member.value for member in members]


def _incident(name: Any, entry: Entry) -> dict[str, Any]:
    record = _whole_record(entry, ("cell", "capacity", "rate", "stages"))
    values = {key: record.entries[key].value for key in ("capacity", "rate")}
    return {"name": name, "cell": f"position {record.entries['cell'].text()}", **values, **_duration(record)}


def _duration(record: Record) -> dict[str, Parsed]:
    """The clearance rate and the deviation that give exactly the incident's stages."""
    entry = record.entries["stages"]
    stages = [_stage(pair) for pair in entry.items(f"{entry.place}, entry")]
    refusal = entry.error(
        "no mean and standard deviation give these stages, so a model file cannot hold them"
    )
    if not 1 <= len(stages) <= MAX_STAGES or not all(stage.onward + stage.clearing for stage in stages):
        raise refusal
    if stages[-1].onward:
        raise refusal
    mean = PlacedIncident("", 0, Fraction(0), Fraction(0), stages).mean_duration(EXACT)
    duration = {"clearance_rate": Parsed(1 / mean)}
    if len(stages) == 1:
        return duration
    first, last = stages[0], stages[-1]
    if all(stage == Stage(last.clearing, Fraction(0)) for stage in stages[:-1]):
        ratio = DurationLaw(len(stages)).erlang_ratio()
    else:
        variation = 1 / (mean * last.clearing)
        ratio = Fraction(math.isqrt(variation.numerator), math.isqrt(variation.denominator))
        coxian = len(stages) == 2 and first.onward == last.clearing and variation > 1
        if not coxian or ratio**2 != variation:
            raise refusal
    return duration | {"duration_sd_minutes": Parsed(ratio * mean * MINUTES_PER_HOUR)}


def _stage(entry: Entry) -> Stage[Fraction]:
    trees = [member.expression() for member in entry.items(f"{entry.place}, rate")]
    match trees:
        case [Fraction() as onward, Fraction() as clearing] if onward >= 0 and clearing >= 0:
            return Stage(onward, clearing)
    raise entry.error("expected two numbers that are not negative: the rates of moving on and of clearing")
