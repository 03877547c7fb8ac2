"""The headers under which a table of cells or incidents may give each field. docs/tables.md shows them."""

from exactctm.io.readers.tables.headers import Field, Kind

CELLS = Kind(
    noun="cell",
    section="",
    layout="A cell table has one row for each cell of the road, upstream first.",
    labels=("cell", "name"),
    fields=(
        Field("name", "", "cell name, segment name, link name", "General Purpose Segment Name"),
        Field(
            "cell", "", "", "ID, cell ID, link_id, road_link_id, link, segment, segment ID, segment number"
        ),
        Field("from_node_id", ""),
        Field("to_node_id", ""),
        Field("length", "length", "cell length, segment length, link length", symbols="L, l"),
        Field(
            "free_flow_speed", "speed", "FFS", "free_speed, free-flow velocity", "v, v_f, v_ff, v_free, u_f"
        ),
        Field("wave_speed", "speed", "congestion wave speed, backward wave speed", "shock wave speed", "w"),
        Field("jam_density", "density", symbols="rho_max, rho_jam, rho_j, ρ_max, ρ_jam, k_jam, k_j, n_max"),
        Field("jam_density_per_lane", "density"),
        Field("critical_density", "density", symbols="rho_crit, rho_cr, rho_c, ρ_crit, ρ_c, k_crit, k_c"),
        Field("critical_density_per_lane", "density"),
        Field("capacity", "flow", borrowed="segment capacity, link capacity", symbols="q_max, f_max"),
        Field("capacity_per_lane", "flow", borrowed="lane capacity"),
        Field(
            "lanes",
            "count",
            "number of lanes, num lanes, lane count",
            borrowed="no. of lanes, # of lanes, mainline lanes, # of Lanes: Mainline",
        ),
        Field("inflow", "flow"),
        Field("mainline_flow", "flow", borrowed="mainline volume"),
        Field("mainline_demand", "flow", borrowed="Mainline Dem., upstream demand"),
        Field(
            "on_ramp_demand",
            "flow",
            borrowed="On-Ramp Dem., on-ramp flow, on-ramp inflow, on-ramp volume, ONR/Entering Dem.",
        ),
        Field("off_ramp_demand", "flow", "", "Off-Ramp Dem., off-ramp flow, off-ramp volume, OFR/Exit Dem."),
        Field("mainline_ratio", "ratio"),
        Field("off_ramp_ratio", "ratio", borrowed="off-ramp split, off-ramp split ratio, off-ramp share"),
    ),
)
INCIDENTS = Kind(
    noun="incident",
    section="incidents",
    layout="An incident table has one row for each kind of incident at a place: its cell, the capacity that "
    "remains, its rate per hour and its mean duration. It is not a log of single events.",
    fields=(
        Field("name", "", "incident name, incident"),
        Field(
            "cell", "", "cell name", "cells, cell ID, link_id, segment, first cell, from cell, from segment"
        ),
        Field("last_cell", "", borrowed="to cell, to segment, end cell, end segment"),
        Field("remaining", "ratio", borrowed="capacity remaining, capacity adjustment factor, CAF"),
        Field("capacity", "flow", "incident capacity"),
        Field("lanes_blocked", "count", borrowed="blocked lanes, lanes closed"),
        Field("rate", "frequency", "incident rate"),
        Field("rate_per_length", "frequency per length"),
        Field("duration_minutes", "minutes", "duration", borrowed="mean duration, average duration"),
        Field("duration_sd_minutes", "minutes", "duration SD", borrowed="duration std dev"),
        Field("clearance_rate", "frequency"),
    ),
)

# Columns that are no fields of a cell, and which `demand.py` works into inflows and ratios.
DEMANDS = ("mainline_demand", "on_ramp_demand", "off_ramp_demand")
# Columns that are empty where a cell has no ramp.
RAMPS = ("inflow", "mainline_ratio", "off_ramp_ratio", "mainline_flow", *DEMANDS)
