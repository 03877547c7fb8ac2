"""The headers under which a table may give each field. docs/tables.md shows this table.

A table's `kind` is "cell" or "incident". Case, spacing and punctuation in a header do not matter.
"""

from typing import NamedTuple

from exactctm.model.shorthands import ALTERNATIVES


class Field(NamedTuple):
    """Each list of headers is separated by commas. The key is itself one of the names."""

    key: str
    dimension: str  # a key of `units.UNITS`, or "" for a column of labels
    names: str = ""  # these win over the two lists below, if a table has both
    borrowed: str = ""  # from GMNS, the Highway Capacity Manual and FREEVAL
    symbols: str = ""  # from the literature on the cell transmission model


VOCABULARY = {
    "cell": (
        Field("name", "", "cell name, segment name, link name", "General Purpose Segment Name"),
        Field("cell", "", borrowed="ID, cell ID, link_id, link, segment, segment ID, segment number"),
        Field("length", "length", "cell length, segment length, link length", symbols="L, l"),
        Field(
            "free_flow_speed",
            "speed",
            "FFS",
            borrowed="free_speed, free-flow velocity",
            symbols="v, v_f, v_ff, v_free, u_f",
        ),
        Field(
            "wave_speed",
            "speed",
            "congestion wave speed, backward wave speed",
            borrowed="shock wave speed",
            symbols="w",
        ),
        Field("jam_density", "density", symbols="rho_max, rho_jam, rho_j, ρ_max, ρ_jam, k_jam, k_j, n_max"),
        Field("jam_density_per_lane", "density"),
        Field("capacity", "flow", borrowed="segment capacity, link capacity", symbols="q_max, f_max"),
        Field("capacity_per_lane", "flow", borrowed="lane capacity"),
        Field(
            "lanes",
            "count",
            "number of lanes, num lanes, lane count",
            borrowed="no. of lanes, # of lanes, mainline lanes, # of Lanes: Mainline",
        ),
        Field("inflow", "flow"),
        Field("mainline_demand", "flow", borrowed="Mainline Dem., upstream demand"),
        Field(
            "on_ramp_demand",
            "flow",
            borrowed="On-Ramp Dem., on-ramp flow, on-ramp inflow, on-ramp volume, ONR/Entering Dem.",
        ),
        Field(
            "off_ramp_demand",
            "flow",
            borrowed="Off-Ramp Dem., off-ramp flow, off-ramp volume, OFR/Exit Dem.",
        ),
        Field("mainline_ratio", "ratio"),
        Field("off_ramp_ratio", "ratio", borrowed="off-ramp split, off-ramp split ratio, off-ramp share"),
    ),
    "incident": (
        Field("name", "", "incident name, incident"),
        Field("cell", "", "cell name", borrowed="cells, cell ID, link_id, segment"),
        Field("remaining", "ratio", borrowed="capacity remaining, capacity adjustment factor, CAF"),
        Field("capacity", "flow", "incident capacity"),
        Field("rate", "frequency", "incident rate"),
        Field("rate_per_length", "frequency per length"),
        Field("duration_minutes", "minutes", "duration", borrowed="mean duration, average duration"),
        Field("duration_sd_minutes", "minutes", "duration SD", borrowed="duration std dev"),
        Field("clearance_rate", "frequency"),
    ),
}

# Columns that are no fields of a cell, and the quantity that `demand.py` works each into.
DEMANDS = {"mainline_demand": "inflow", "on_ramp_demand": "inflow", "off_ramp_demand": "mainline_ratio"}
# Columns that are empty where a cell has no ramp.
RAMPS = ("inflow", "mainline_ratio", "off_ramp_ratio", *DEMANDS)

_SECOND_FORMS = {second: first for first, second in ALTERNATIVES.items()}


def quantity(key: str) -> str:
    """What a field states, whichever form it takes: `capacity_per_lane` states the capacity."""
    return _SECOND_FORMS.get(key, key)


def supplied(key: str) -> str:
    """The quantity that a column states, or is worked into."""
    return DEMANDS.get(key, quantity(key))
