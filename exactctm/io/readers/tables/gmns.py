"""What a link table of the General Modeling Network Specification (GMNS) means beyond its headers."""

from collections.abc import Sequence
from itertools import pairwise

from exactctm.errors import InputError
from exactctm.io.readers.tables.accounting import MOST_PER_LANE
from exactctm.io.readers.tables.columns import Header
from exactctm.io.readers.tables.grid import Row, text_of
from exactctm.io.readers.tables.headers import Standing
from exactctm.io.readers.tables.spelling import rough_size
from exactctm.io.readers.tables.units import squashed
from exactctm.model.numbers import quoted


def apply_gmns(header: Header, rows: Sequence[Row], notes: list[str]) -> None:
    """If the table is a GMNS link table, its links must form one road, and its capacity is per lane."""
    positions = {squashed(text_of(value)): k for k, value in enumerate(header.row.values)}
    speed = header.column("free_flow_speed")
    if not (speed and squashed(speed.text).startswith("freespeed") and "linkid" in positions):
        return
    nodes = [unread for unread in header.unread if squashed(unread.text) in ("fromnodeid", "tonodeid")]
    if len(nodes) == 2 and {"fromnodeid", "tonodeid"} <= positions.keys():
        _require_chain(header, rows, positions["fromnodeid"], positions["tonodeid"])
        header.unread = [unread for unread in header.unread if unread not in nodes]
    capacity = header.column("capacity")
    if not capacity or capacity.unit or capacity.heading.standing == Standing.CHOSEN:
        return
    if any((rough_size(row.at(capacity.position)) or 0) > MOST_PER_LANE for row in rows):
        reading = "as the total over all lanes: GMNS gives it per lane, but these numbers are too large"
    elif header.column("lanes"):
        per_lane = capacity._replace(heading=capacity.heading._replace(key="capacity_per_lane"))
        header.columns[header.columns.index(capacity)] = per_lane
        reading = (
            'as capacity_per_lane, as GMNS defines it; for a total, put capacity = "capacity" in [columns]'
        )
    else:
        reading = "as the total over all lanes: GMNS gives it per lane, but the table has no lanes"
    notes.append(f"{header.place}: read {quoted(capacity.text)} {reading}")


def _require_chain(header: Header, rows: Sequence[Row], start: int, end: int) -> None:
    for before, row in pairwise(rows):
        reached, node = text_of(before.at(end)), text_of(row.at(start))
        if node != reached:
            raise InputError(
                f"{header.place}: row {row.number}: the link starts at node {quoted(node)}, but the one "
                f"above ends at {quoted(reached)}; keep the links of one road, upstream first. If they are, "
                "ignore the column from_node_id"
            )
