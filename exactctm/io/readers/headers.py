"""What a table's header says: which column holds which field, in which unit."""

import difflib
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from exactctm.io.readers.grid import Row, Value
from exactctm.io.readers.units import UNITS, Unit, squashed

HEADER_WITHIN = 50  # rows that are not blank

# For each kind of table and each key: its dimension, and its headers without case or spacing.
_FIELDS = {
    "cell": {
        "name": ("", "name cellname segmentname linkname"),
        "cell": ("", "cell"),
        "length": ("length", "length celllength segmentlength linklength"),
        "free_flow_speed": ("speed", "freeflowspeed ffs"),
        "wave_speed": ("speed", "wavespeed congestionwavespeed backwardwavespeed"),
        "jam_density": ("density", "jamdensity"),
        "capacity": ("flow", "capacity"),
        "inflow": ("flow", "inflow"),
        "mainline_ratio": ("ratio", "mainlineratio"),
        "off_ramp_ratio": ("ratio", "offrampratio"),
        "lanes": ("count", "lanes numberoflanes numlanes lanecount"),
    },
    "incident": {
        "name": ("", "name incidentname incident"),
        "cell": ("", "cell cellname"),
        "remaining": ("ratio", "remaining"),
        "capacity": ("flow", "capacity incidentcapacity"),
        "rate": ("frequency", "rate incidentrate"),
        "duration_minutes": ("minutes", "durationminutes duration"),
        "clearance_rate": ("frequency", "clearancerate"),
    },
}
# A column that is ignored while one of these fields falls back on a default would change the road unseen.
_LOOKALIKES = {
    "length": "^len|length|distance",
    "free_flow_speed": "freeflow|^speed",
    "wave_speed": "wave",
    "jam_density": "jam",
    "capacity": "^cap|capacity|maxflow",
    "inflow": "inflow|demand|onramp|^ramp(flow|volume|$)|entering|arrival",
    "mainline_ratio": "mainline|offramp|split|exit|^beta|^β|^ratio",
    "lanes": "lanes",
}
_PER_LANE = re.compile("perlane|perln|(?<=[him])pl$|(?<=[hi])ln$|(?<=km)ln$")


class Heading(NamedTuple):
    key: str
    dimension: str
    unit: Unit | None
    problem: str = ""  # why the column cannot be read, although its field is plain


def heading(value: Value, kind: str) -> Heading | None:
    """The meaning of one entry of the header, if it has one."""
    return _heading(value, kind) if isinstance(value, str) and 0 < len(value) < 200 else None


@lru_cache(maxsize=1024)
def _heading(text: str, kind: str) -> Heading | None:
    word, per_lane = _PER_LANE.subn("", squashed(text), count=1)
    outside = _PER_LANE.sub("", squashed(re.split(r"[(\[]", text)[0]), count=1)
    for key, (dimension, spellings) in _FIELDS[kind].items():
        for spelling in spellings.split():
            if not word.startswith(spelling):
                continue
            rest, units = word.removeprefix(spelling), UNITS.get(dimension, {})
            unit = units.get(rest) or units.get(rest.removeprefix("in"))
            if rest and not unit:
                if outside == spelling and dimension:
                    return Heading(key, dimension, None, f"the unit is not one that is known for {key}")
            elif spelling == "duration" and not unit:
                return Heading(key, dimension, None, "state the unit, as in duration_minutes")
            elif spelling == "durationminutes" and unit and unit.size != 1:
                return Heading(key, dimension, None, "it states two units")
            elif not per_lane:
                return Heading(key, dimension, unit)
            elif kind == "cell" and key in ("capacity", "jam_density"):
                return Heading(f"{key}_per_lane", dimension, unit)
            else:
                return Heading(key, dimension, None, f"{key} cannot be given per lane; give the total")
    return None


def fields_in(row: Row, kind: str) -> set[str]:
    """The keys that a row would name if it were the header. Without a column of numbers it is none."""
    found = [one for value in row.values if (one := heading(value, kind))]
    return {one.key for one in found} if any(one.dimension for one in found) else set()


def find_header(rows: Sequence[Row], kind: str) -> tuple[int, set[str]]:
    """The index of the first of the rows that name the most fields, and those fields."""
    found = [fields_in(row, kind) for row in rows[:HEADER_WITHIN]]
    return max(enumerate(found), key=lambda pair: len(pair[1]), default=(0, set()))


def lookalike(text: str, absent: Sequence[str]) -> str | None:
    """The one of the absent cell fields that an unknown header may have been meant for."""
    word = squashed(re.split(r"[(\[]", text[:200])[0])
    for key in absent:
        spellings = [squashed(key), *(["offrampratio"] if key == "mainline_ratio" else [])]
        if re.search(_LOOKALIKES[key], word) or difflib.get_close_matches(word, spellings, cutoff=0.8):
            return key
    return None
