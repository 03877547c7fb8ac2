"""Forgeries of claims about ranges: in pieces, on incidents, and by the min-cut theorem."""

import pytest
from forging import forged, rule_broken

from exactctm.checker import verify

CELLS = {
    "length": ["1", "1"],
    "free_flow_speed": ["60", "60"],
    "wave_speed": ["20", "20"],
    "jam_density": ["400", "400"],
    "inflow": ["3600", "0"],
    "mainline_ratio": ["1", "1"],
}
WIDE_BOX = {"lower": ["0", "0"], "upper": [None, None]}


def span(low, high, name="x"):
    return {"name": name, "from": low, "to": high}


def pieces():
    """The first cell falls to 3000 once an hour, and x is the rate of clearing. The limit is x = 1/4."""
    model = CELLS | {"capacity": [["6000", "6000"], ["3000", "6000"]], "rates": [["0", "1"], ["1", "0"]]}
    sides = [
        {"verdict": "unstable", "from": "0.1", "to": "0.2"},
        {"verdict": "stable", "from": "0.5", "to": "2"},
    ]
    covers = [
        {"method": "theorem-1", "box": dict(WIDE_BOX), "cell": 1, "offsets": ["0", "-2500"]},
        {"method": "min-cut", "offsets": ["0", "2000"]},
    ]
    claim = {"kind": "range", "verdict": "piecewise", "ranges": [span("0.1", "2")], "pieces": sides}
    claim |= {"steps": [], "entries": [["rates", 2, 1, 1]]}
    return {"format": 1, "model": model, "claim": claim, "proof": {"method": "cover", "cover": covers}}


def incidents(verdict, overlap, low, high):
    """A closure of the first cell has the load 1, and x is the rate of a harmless incident.

    One at a time the mean capacity is 6000 (1 + x) / (2 + x), which meets the demand at x = 1/2.
    """
    hour = [["0", "1"]]
    closure = {"cell": 1, "capacity": "0", "rate": "1", "stages": hour}
    harmless = {"cell": 2, "capacity": "6000", "rate": "1", "stages": hour}
    model = CELLS | {"capacity": ["6000", "6000"], "overlap": overlap, "incidents": [closure, harmless]}
    claim = {"kind": "range", "verdict": verdict, "ranges": [span(low, high)]}
    claim |= {"steps": [], "entries": [["incident_rate", 1, 2, 1]]}
    leaf = {"method": "min-cut"}
    if verdict == "unstable":
        leaf = {"method": "theorem-1", "box": dict(WIDE_BOX), "cell": 1}
    return {"format": 2, "model": model, "claim": claim, "proof": {"method": "cover", "cover": leaf}}


def closures(verdict, key, low, high):
    """x is a value of the closure itself, which is independent. The road is stable below a load of 2/3."""
    return forged(incidents(verdict, "independent", low, high), {"claim.entries.0": [key, 1, 1, 1]})


def box_without_closures():
    """Cell 2 stays above 60 only while the first cell is never closed."""
    changes = {"model.incidents.0.rate": "0", "model.capacity.1": "3000", "proof.cover.cell": 2}
    changes["proof.cover.box.lower"] = ["60", "60"]
    return forged(closures("unstable", "incident_rate", "0", "0"), changes)


HONEST = {
    "pieces": pieces,
    "shielded": lambda: incidents("stable", "none", "0.51", "9"),
    "unshielded": lambda: incidents("unstable", "none", "0", "0.49"),
    "rare": lambda: closures("stable", "incident_rate", "0", "0.66"),
    "frequent": lambda: closures("unstable", "incident_rate", "0.67", "9"),
    "short": lambda: closures("stable", "incident_duration", "0.1", "0.66"),
    "mild": lambda: closures("stable", "incident_capacity", "1201", "6000"),
    "severe": lambda: closures("unstable", "incident_capacity", "0", "1199"),
    "box": box_without_closures,
}
FORGERIES = [
    ("pieces-order", "pieces", {"claim.pieces.0.to": "0.5"}),
    ("pieces-inside", "pieces", {"claim.ranges.0.from": "0.15"}),
    ("pieces-inside", "pieces", {"claim.ranges.0.to": "1.5"}),
    ("range-order", "pieces", {"claim.pieces.0.from": "0.3"}),
    ("range-order", "pieces", {"claim.ranges.0.name": 1}),
    ("length", "pieces", {"claim.ranges": lambda ranges: ranges * 2}),
    ("length", "pieces", {"proof.cover": lambda covers: covers[:1]}),
    ("length", "pieces", {"claim.pieces": [], "proof.cover": []}),
    ("keys", "pieces", {"claim.verdict": "stable"}),
    ("method", "pieces", {"claim.pieces.0.verdict": "stable"}),
    ("overload", "pieces", {"claim.pieces.0.to": "0.26"}),
    ("cut-margin", "pieces", {"claim.pieces.1.from": "0.24"}),
    ("fixed-rates", "pieces", {"proof.cover.1": {"method": "min-cut", "stationary": ["2/3", "1/3"]}}),
    ("not-negative", "pieces", {"claim.ranges.0.from": "-1", "claim.pieces.0.from": "-1"}),
    (
        "irreducible",
        "pieces",
        {"claim.ranges.0.from": "0", "claim.pieces.0": lambda old: old | {"from": "0", "to": "0"}},
    ),
    ("diagonal", "pieces", {"claim.entries.0": ["rates", 2, 2, 1]}),
    ("entry-field", "pieces", {"claim.entries.0.0": "incident_rate"}),
    ("entry-field", "pieces", {"claim.entries.0.0": []}),
    ("entry-field", "rare", {"claim.entries.0.0": "rates"}),
    ("cut-margin", "shielded", {"claim.ranges.0.from": "0.5"}),
    ("cut-margin", "shielded", {"model.overlap": "independent"}),
    ("overload", "unshielded", {"claim.ranges.0.to": "0.5"}),
    ("cut-margin", "rare", {"claim.ranges.0.to": "2/3"}),
    ("cut-margin", "rare", {"model.overlap": "none", "claim.ranges.0.to": "4/3"}),
    ("overload", "frequent", {"claim.ranges.0.from": "2/3"}),
    ("overload", "frequent", {"model.overlap": "none", "claim.ranges.0.from": "4/3"}),
    ("cut-margin", "short", {"claim.ranges.0.to": "2/3"}),
    ("not-negative", "short", {"claim.ranges.0.from": "-1"}),
    ("cut-margin", "mild", {"claim.ranges.0.from": "1200"}),
    ("overload", "severe", {"claim.ranges.0.to": "1200"}),
    ("box-lower-face", "box", {"claim.ranges.0.to": "0.1"}),
    ("method", "rare", {"proof.cover.method": "potential"}),
    ("ratio", "rare", {"claim.entries.0.0": "mainline_ratio"}),
    ("ratio", "frequent", {"claim.entries.0.0": "mainline_ratio"}),
]


@pytest.mark.parametrize("name", HONEST)
def test_the_honest_certificates_hold(name):
    assert verify(HONEST[name]()).startswith("The model is")


@pytest.mark.parametrize(("rule", "name", "changes"), FORGERIES)
def test_forgery_is_refused_by_its_rule(rule, name, changes):
    assert rule_broken(forged(HONEST[name](), changes)) == rule


def test_the_words_name_each_piece():
    assert "unstable for every 'x' in 0.1..0.2, and stable for every 'x' in 0.5..2," in verify(pieces())


def test_a_range_too_narrow_to_round_is_given_exactly():
    assert "'x' in 1/3..1/3" in verify(closures("stable", "incident_rate", "1/3", "1/3"))
