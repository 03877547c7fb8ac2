"""Honest certificates of format 3, and the parts from which tests make others.

The road is the paper's: two cells of capacity 6000 with an off-ramp between, so the scales are 1 and 4/3.
"""

import json
from fractions import Fraction

from forging import forged

TINY = Fraction(1, 10**40)
CELLS = {
    "length": [1, 1],
    "free_flow_speed": [60, 60],
    "wave_speed": [20, 20],
    "jam_density": [400, 400],
    "inflow": [4320, 2400],
    "mainline_ratio": ["3/4", 1],
}
LISTED = CELLS | {"capacity": [[6000, 6000], [3000, 6000]], "rates": [[0, 1], [1, 0]]}
HALVED = {"cell": 1, "capacity": 3000, "rate": "1/4", "stages": [[0, 1]]}
UNLISTED = CELLS | {"capacity": [6000, 6000], "overlap": "independent", "incidents": [HALVED]}
DAY = {
    "starts": [0, 18],
    "factors": [1],
    "incident_factor": 1,
    "inflow": [[2000, 8000], 600],
    "mainline_ratio": ["3/4", 1],
    "capacity": [None, None],
}
RATES = {"cell": 2, "law": "rates", "rates": [1500, 3750]}
ALINEA = {"cell": 2, "law": "alinea", "gain": 50, "target": 1, "period_seconds": 60}
ALINEA |= {"min_rate": 240, "max_rate": 900, "storage": 50}
SHARES = {"stationary": ["1/2", "1/2"]}
CUT = {"method": "min-cut", "weights": [1, "4/3"]}
FIRST_CELL = {"method": "overload", "weights": [1]}
BOTH_CELLS = {"method": "overload", "weights": ["3/4", 1]}
BEST = {"method": "best-rates", "weights": [1, "4/3"], **SHARES}
STABLE, UNSTABLE = {"verdict": "stable"}, {"verdict": "unstable"}
STABILIZABLE = {"kind": "metering", "verdict": "stabilizable", "stable_below": None, "unstable_above": None}
STABILIZABLE |= {"factor_stable_below": None, "factor_unstable_above": None}
BOX = {"lower": [0, 0], "upper": [None, None]}


def certificate(model, claim, proof):
    return {"format": 3, "model": model, "claim": claim, "proof": proof}


def over(low, high, entries, verdict="stable"):
    """The claim in which these entries take the value of one range."""
    ranges = [{"name": "x", "from": str(low), "to": str(high)}]
    entries = [[*entry, 1] for entry in entries]
    return {"kind": "range", "verdict": verdict, "ranges": ranges, "steps": [], "entries": entries}


def covering(proof):
    return {"method": "cover", "cover": proof}


HONEST = {
    "day": certificate(LISTED | {"day": DAY}, STABLE, CUT | SHARES),
    "incidents": certificate(UNLISTED | {"day": DAY}, STABLE, CUT),
    "rush": certificate(LISTED | {"day": DAY | {"factors": [2]}}, UNSTABLE, FIRST_CELL | SHARES),
    "rates": certificate(LISTED | {"meters": [RATES]}, STABLE, CUT | SHARES),
    "alinea": certificate(LISTED | {"inflow": [3000, 600], "meters": [ALINEA]}, STABLE, CUT | SHARES),
    "slow": certificate(
        LISTED | {"meters": [RATES | {"rates": [1000, 3000]}]},
        UNSTABLE,
        {"method": "meter-overload", "cell": 2, **SHARES},
    ),
    "limit": certificate(
        LISTED | {"meters": [RATES]},
        {"kind": "limit", "stable_below": 4499, "unstable_above": 4501},
        {
            "method": "points",
            "stable": [{"inflow": [4499], "proof": CUT | SHARES}],
            "unstable": [{"inflow": [4501], "proof": FIRST_CELL | SHARES}],
        },
    ),
    "range": certificate(LISTED | {"day": DAY}, over(0, 1, [["day_factor", 1, 1]]), covering(CUT | SHARES)),
    "best": certificate(
        LISTED,
        {"kind": "metering", "verdict": "stabilizable", "stable_below": 4499, "unstable_above": 4501}
        | {"factor_stable_below": "1.04", "factor_unstable_above": "1.05"},
        dict.fromkeys(["verdict", "stable_below", "factor_stable_below"], BEST)
        | dict.fromkeys(["unstable_above", "factor_unstable_above"], FIRST_CELL | SHARES),
    ),
}


def changed(name, changes):
    """Through text, so that no two parts of the copy are one object."""
    return forged(_copy(HONEST[name]), {path: _copy(value) for path, value in changes.items()})


def _copy(value):
    return json.loads(json.dumps(value, default=str))
