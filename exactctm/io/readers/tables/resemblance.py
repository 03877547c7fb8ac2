"""What a header outside the vocabulary looks like. This never reads a column: it refuses one, or advises."""

import difflib
import re
from typing import NamedTuple

from exactctm.io.readers.tables.headers import LONGEST_HEADER, unbracketed
from exactctm.io.readers.tables.units import squashed
from exactctm.io.readers.tables.vocabulary import quantity
from exactctm.model.shorthands import CELL_KEYS

_TYPO = 0.8  # the likeness, from 0 to 1, of "inflw" to "inflow" is above this, and of "outflow" below


class Resemblance(NamedTuple):
    quantity: str  # what the column may state; "factor" for a multiplier of demand or capacity
    keys: tuple[str, ...] = ()  # the fields that it may be
    firm: bool = True  # false for words that as often head a measurement or a label: advice is then left open


_OFF_RAMP = r"off ?ramps?|ofr|exit\w*|leaving|ramps? (out|off)|q ?off|^fr(?= )"
_ON_RAMP = r"on ?ramps?|onr|entering|entry|entrance|ramps? (in|on)|q ?(on|ramp)|^or(?= )"
_RAMP = rf"ramps?|{_ON_RAMP}|{_OFF_RAMP}"
_SHARE = r"ratios?|share|fraction|frac|percent\w*|pct|proportion|splits?"
_DEMAND = r"demands?|dem|inflows?|arrivals?"
_FLOW_UNIT = r"vph\w*|pcph\w*|(veh\w*|pcu?) (per )?(\d+ ?)?(h|hr|hour|min\w*|s)"
_FLOW = rf"{_DEMAND}|flows?|volumes?|vol|traffic|counts?|a?adt|{_FLOW_UNIT}"
_CAPACITY = r"cap|capacity|capacities|max\w* ?flow|flow max|sat\w* flow"
_SPLITS = ("mainline_ratio", "off_ramp_ratio")

# The first rule whose patterns each match some words of the header decides.
_RULES: list[tuple[tuple[str, ...], Resemblance | None]] = [
    ((rf"{_CAPACITY}|{_DEMAND}", "factor|fac|multiplier"), Resemblance("factor")),
    (("^[cdo]af$",), Resemblance("factor")),
    (("id|name|type|side|node|factor|fac|trucks?|metering|meter rate|storage|drop|weave|acc|hov",), None),
    (("(queue|vehicle) length",), None),
    ((_RAMP, rf"{_CAPACITY}|len|length|speed|ffs|lanes?|density|queue|meter\w*|number|no"), None),
    ((_RAMP, r"post ?mile|mile ?post|location|position|distance|grade|index"), None),
    ((_OFF_RAMP, _SHARE), Resemblance("mainline_ratio", ("off_ramp_ratio",))),
    ((r"mainline|through|stay\w*", _SHARE), Resemblance("mainline_ratio", ("mainline_ratio",))),
    ((r"splits?|splitratio|beta|β|^ratio$",), Resemblance("mainline_ratio", _SPLITS)),
    ((r"ramps?|turn\w*|diver\w*", _SHARE), Resemblance("mainline_ratio", _SPLITS)),
    ((_SHARE,), None),
    ((_OFF_RAMP, _FLOW), Resemblance("mainline_ratio", ("off_ramp_demand",))),
    (
        ("off ?ramps?|ofr|ramps? (out|off)|q ?off",),
        Resemblance("mainline_ratio", ("off_ramp_ratio", "off_ramp_demand")),
    ),
    ((_OFF_RAMP,), Resemblance("mainline_ratio", ("off_ramp_ratio", "off_ramp_demand"), firm=False)),
    ((rf"{_CAPACITY}|^f$",), Resemblance("capacity", ("capacity", "capacity_per_lane"))),
    (("free ?flow|freeflowspeed",), Resemblance("free_flow_speed", ("free_flow_speed",))),
    (("^speed",), Resemblance("free_flow_speed", ("free_flow_speed",), firm=False)),
    (("observed|measured|a?adt",), Resemblance("inflow", firm=False)),
    ((_ON_RAMP,), Resemblance("inflow", ("on_ramp_demand",))),
    (("ramps?", rf"{_FLOW}|^ramps?$"), Resemblance("inflow", ("on_ramp_demand", "off_ramp_demand"))),
    (("mainline|upstream", _FLOW), Resemblance("inflow", ("mainline_demand",), firm=False)),
    ((_DEMAND,), Resemblance("inflow", ("inflow", "mainline_demand"))),
    ((rf"{_FLOW}|^q|^r$|^mainline$",), Resemblance("inflow", ("inflow", "mainline_demand"), firm=False)),
    ((r"^len|\w*length",), Resemblance("length", ("length",))),
    (("distance",), Resemblance("length")),  # as often from the start of the road as along one cell
    ((r"\w*wave\w*",), Resemblance("wave_speed", ("wave_speed",))),
    ((r"jam\w*",), Resemblance("jam_density", ("jam_density", "jam_density_per_lane"))),
    ((r"\w*lanes",), Resemblance("lanes", ("lanes",))),
]


def resemblance(text: str, unit: str = "") -> Resemblance | None:
    """What a cell table's header looks like, given its entry in a row of units.

    >>> resemblance("Exit %").keys, resemblance("CA PM"), resemblance("on_ramp_capacity")
    (('off_ramp_ratio',), None, None)
    """
    text = text[:LONGEST_HEADER]
    for words in (_words(f"{text} {unit}"), _words(unbracketed(text))):
        for patterns, found in _RULES:
            if all(re.search(rf"\b(?:{pattern})\b", words) for pattern in patterns):
                return found
    keys = {squashed(key): key for key in CELL_KEYS}
    for nearest in difflib.get_close_matches(squashed(unbracketed(text)), keys, n=1, cutoff=_TYPO):
        return Resemblance(quantity(keys[nearest]), (keys[nearest],))
    return None


def _words(text: str) -> str:
    """In lower case and split by spaces, as "on ramp 2" is for "OnRamp2"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z0-9])", " ", text).replace("%", " percent ")
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))
