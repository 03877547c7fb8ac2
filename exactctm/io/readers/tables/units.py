"""The units that a header may state, and their exact sizes."""

import re
import unicodedata
from fractions import Fraction
from typing import NamedTuple

_MILE = Fraction("1.609344")  # in kilometres, by definition
_KILOMETRES = {"us": _MILE, "metric": Fraction(1)}


class Unit(NamedTuple):
    """`size` is in kilometres, hours and vehicles; `distance` is the power of distance in it."""

    size: Fraction = Fraction(1)
    distance: int = 0
    system: str = ""

    def factor(self, system: str) -> Fraction:
        """What turns a value in this unit into the units of a model."""
        return self.size / _KILOMETRES[system] ** self.distance


def squashed(text: str) -> str:
    """Only the letters and digits, so that case, spacing and punctuation do not matter.

    >>> squashed("Free-flow Speed (km/h)")
    'freeflowspeedkmperh'
    """
    text = unicodedata.normalize("NFKC", text).casefold()
    return re.sub(r"[\W_]", "", text.replace("/", "per").replace("%", "percent"))


def _spelled(*groups: tuple[str, Unit]) -> dict[str, Unit]:
    return {word: unit for words, unit in groups for word in words.split()}


_LENGTHS = _spelled(
    ("mi mile miles", Unit(_MILE, 1, "us")),
    ("ft foot feet", Unit(_MILE / 5280, 1, "us")),
    ("yd yard yards", Unit(_MILE / 1760, 1, "us")),
    ("km kms kilometre kilometres kilometer kilometers", Unit(Fraction(1), 1, "metric")),
    ("m metre metres meter meters", Unit(Fraction(1, 1000), 1, "metric")),
)
_TIMES = _spelled(
    ("h hr hrs hour hours", Unit()),
    ("min mins minute minutes", Unit(Fraction(1, 60))),
    ("s sec secs second seconds", Unit(Fraction(1, 3600))),
)
_COUNTING_TIMES = (
    _TIMES
    | {f"{n}min": Unit(Fraction(n, 60)) for n in (5, 10, 15, 20, 30, 60)}
    | {"30s": Unit(Fraction(1, 120))}
)
_LONG_TIMES = _TIMES | _spelled(
    ("d day", Unit(Fraction(24))), ("week", Unit(Fraction(168))), ("yr year", Unit(Fraction(8760)))
)
_VEHICLES = ("veh", "vehs", "vehicles", "v", "pc", "pcu", "cars")


def _joints(bottom: str) -> tuple[str, ...]:
    """The spellings of "per". It may be lost with an underscore, except where that makes a plural."""
    return ("per", "p") if bottom == "s" else ("per", "p", "")


def _per(tops: tuple[str, ...], bottoms: dict[str, Unit]) -> dict[str, Unit]:
    inverses = {word: Unit(1 / unit.size, -unit.distance, unit.system) for word, unit in bottoms.items()}
    return {
        top + per + word: inverse
        for word, inverse in inverses.items()
        for top in tops
        for per in (_joints(word) if top.isalpha() else ("per",))
    }


# "m" beside an hour, or after "vp", is as often a mile as a metre: only the settled spellings are known.
_SPEEDS = {
    far + per + long: Unit(length.size / time.size, 1, length.system)
    for far, length in _LENGTHS.items()
    for long, time in _TIMES.items()
    for per in _joints(long)
    if far != "m" or long.startswith("s")
} | _spelled(("mph", _LENGTHS["mi"]), ("kph", _LENGTHS["km"]), ("fps", Unit(_MILE * 3600 / 5280, 1, "us")))
_SPEEDS |= {"ms": _SPEEDS["mpers"], "fts": _SPEEDS["fps"]}
_DENSITIES = {word: unit for word, unit in _per((*_VEHICLES, "", "1"), _LENGTHS).items() if word[-2:] != "pm"}
_DENSITIES |= dict.fromkeys(("vpm", "pcpm"), _DENSITIES["vehpermi"])

_FLOWS = _per((*_VEHICLES, "count", "counts", "", "1"), _COUNTING_TIMES)
_FLOWS |= {word + end: _FLOWS[f"per{word}"] for word in _COUNTING_TIMES for end in ("count", "counts")}
_FREQUENCIES = _per(("", "1", "incidents", "events"), _LONG_TIMES)
UNITS: dict[str, dict[str, Unit]] = {
    "length": _LENGTHS,
    "speed": _SPEEDS,
    "density": _DENSITIES,
    "flow": _FLOWS,
    "frequency": _FREQUENCIES,
    # With only one of time and length stated, the other is in the model's own unit.
    "frequency per length": _FREQUENCIES | _per(("", "1", "incidents", "events"), _LENGTHS),
    "minutes": {word: Unit(unit.size * 60) for word, unit in _TIMES.items()},
    "time": _TIMES,  # of day; a unit is needed only for a plain number
    "ratio": _spelled(("percent pct", Unit(Fraction(1, 100))), ("fraction share decimal", Unit())),
    "count": _spelled(("count number lanes ln", Unit())),
}

# "Per lane" in a squashed text, as in veh/h/ln, pcphpl, vphl, vplph and veh_km_ln.
_PER_LANE = re.compile("perlane|perln|(?<=[him])pl$|(?<=[hi])ln$|(?<=km)ln$|(?<=p[hm])l$|pl(?=p[hm]$)")
# For each dimension, words that speak of a unit, whether or not it is one of those above.
_OF_DISTANCE = r"\b(mi|miles?|km|kilomet\w+|ft|feet|yd|yards|met(er|re)s|mph|kph|kmh)\b"
_OF_COUNTING = (
    r"\b(veh\w*|pc[ue]?|cars|counts?) ?(/|per\b)|\bper (?!cell|segment|link)|\b(vph|pcph|thousand|hundred)"
)
_OF_PERIOD = r"\d\W?(min|sec|s\b)|\b(quarter|days?|daily|week\w*|month\w*|year\w*|annual\w*|a?adt|vpd)\b"
_HINTS = {
    "length": _OF_DISTANCE,
    "speed": _OF_DISTANCE,
    "density": f"{_OF_DISTANCE}|{_OF_COUNTING}",
    "flow": f"{_OF_COUNTING}|{_OF_PERIOD}",
    "frequency": rf"{_OF_COUNTING}|{_OF_PERIOD}|{_OF_DISTANCE}",
    "frequency per length": rf"{_OF_COUNTING}|{_OF_PERIOD}|{_OF_DISTANCE}",
    "minutes": r"\b(secs?|seconds?|hrs?|hours?|days?)\b",
    "ratio": r"%|\b(percent\w*|pct)\b",
}
# The usual spellings, for advice.
USUAL_UNITS = {
    "length": "mi, ft, km, m",
    "speed": "mph, km/h, m/s",
    "density": "veh/mi, veh/km",
    "flow": "veh/h, veh/min, veh/15 min",
    "frequency": "per hour, per day, per year",
    "frequency per length": "per mile per hour, per km per year",
    "minutes": "min, h, s",
    "ratio": "share, %",
    "count": "count",
}


def without_lane(word: str) -> tuple[str, bool]:
    """A squashed text without its "per lane", and whether it had one."""
    rest, found = _PER_LANE.subn("", word, count=1)
    return rest, bool(found)


def stated_unit(word: str, dimension: str) -> Unit | None:
    """The unit that a squashed text names, such as "km" or "inmiles"."""
    units = UNITS.get(dimension, {})
    word = re.sub(r"(?<=\d)min(s|utes?)", "min", word)
    unit = units.get(word) or units.get(word.removeprefix("in"))
    if unit is None and dimension == "frequency per length":
        return _per_length_and_time(word)
    return unit


def _per_length_and_time(word: str) -> Unit | None:
    """Such as "per mile per year", "per year per mile" or "per mile-year"."""
    far, long = "|".join(_LENGTHS), "|".join(_LONG_TIMES)
    for order in (f"(?P<far>{far})(?:per)?(?P<long>{long})", f"(?P<long>{long})per(?P<far>{far})"):
        if match := re.fullmatch(f"(?:1|incidents|events)?per{order}", word):
            length, time = _LENGTHS[match["far"]], _LONG_TIMES[match["long"]]
            return Unit(1 / (length.size * time.size), -1, length.system)
    return None


def hints_at_unit(text: str, dimension: str) -> bool:
    """Whether free text seems to speak of a unit of that dimension."""
    return dimension in _HINTS and bool(re.search(_HINTS[dimension], text.casefold().replace("_", " ")))
