"""What a link table of the General Modeling Network Specification (GMNS) means beyond its headers."""

from exactctm.io.readers.tables.grid import text_of
from exactctm.io.readers.tables.headers import Standing
from exactctm.io.readers.tables.spelling import rough_size
from exactctm.io.readers.tables.table import Table
from exactctm.io.readers.tables.units import squashed
from exactctm.model.numbers import quoted

# In veh/h. A freeway's lane carries more than the first, and no lane more than the second.
_LEAST_PER_LANE, _MOST_PER_LANE = 1200, 3000


def require_chain(table: Table) -> None:
    """Links that name their nodes must form one road."""
    start, end = table.column("from_node_id"), table.column("to_node_id")
    table.columns = [column for column in table.columns if column not in (start, end)]
    if not (start and end):
        return
    for row, node, reached in zip(table.rows[1:], table.texts(start.position)[1:], table.texts(end.position)):
        if node != reached:
            raise table.error(
                row,
                f"the link starts at node {quoted(node)}, but the one above ends at {quoted(reached)}; keep "
                "the links of one road, upstream first. If they are, ignore the column from_node_id",
            )


def settle_capacity(table: Table) -> None:
    """GMNS gives capacity per lane, but many of its files give totals."""
    speed, capacity, lanes = map(table.column, ("free_flow_speed", "capacity", "lanes"))
    has_links = {"linkid", "roadlinkid"} & {squashed(text_of(value)) for value in table.header.values}
    if not (has_links and speed and squashed(speed.text).startswith("freespeed")):
        return
    if not capacity or capacity.meaning.unit or capacity.meaning.standing == Standing.CHOSEN:
        return
    advice = f'say which with --column "capacity={capacity.text}" or "capacity_per_lane={capacity.text}"'
    flows = [rough_size(row.at(capacity.position)) or 0 for row in table.rows]
    counts = [rough_size(row.at(lanes.position)) or 2 if lanes else 2 for row in table.rows]
    wide = [(flow, count) for flow, count in zip(flows, counts) if flow and count != 1]  # others tell nothing
    may_be_totals = all(flow > _LEAST_PER_LANE * count for flow, count in wide)
    if lanes and all(flow <= _MOST_PER_LANE for flow, _ in wide):
        table.reread(capacity, "capacity_per_lane")
        reading = "per lane, as GMNS defines it"
        in_doubt = bool(wide) and (may_be_totals or max(flows) > _MOST_PER_LANE)
    else:
        reading, in_doubt = "as the total over all lanes, though GMNS gives it per lane", not may_be_totals
    if in_doubt:
        table.warn(f"{quoted(capacity.text)} could be per lane or a total, and is read {reading}; {advice}")
    else:
        table.note(f"{quoted(capacity.text)} is read {reading}")
