"""Inflows and off-ramp ratios from demands in separate columns, as the HCM and FREEVAL give them.

The first row's mainline demand enters the road. A later row's has already entered, so it is held against the
ramps or, if the table gives none, shows where they are. An off-ramp's demand becomes a share of the traffic.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import pairwise

from exactctm.errors import InputError
from exactctm.io.readers.entries import Entry, Record, cells_text
from exactctm.io.readers.tables.table import Table
from exactctm.io.readers.tables.vocabulary import DEMANDS
from exactctm.model.arguments import Parsed
from exactctm.model.expressions import Expression, unparse
from exactctm.model.numbers import decimal_text

RISES_AND_FALLS = (
    "each rise of the mainline's flow is an on-ramp, and each fall an off-ramp in the cell before"
)
_ROUNDING = Fraction(1, 100)  # tables round their flows and ratios, so sums agree only to about this share


def settle_demands(table: Table, records: Sequence[Record], defaults: Mapping[str, Entry]) -> None:
    """Replace the entries of `DEMANDS` in each record by `inflow` and `off_ramp_ratio`."""
    mainline, on_ramps, off_ramps = (_take(records, key) for key in DEMANDS)
    mainline |= _take(records, "mainline_flow")
    passing = {k: entry for k, entry in mainline.items() if k and (table.kind.over_time or _tree(entry) != 0)}
    given = [defaults, *(record.entries for record in records)]
    has_ramps = any(_tree(entries.get("inflow")) != 0 or _staying(entries) != 1 for entries in given)
    if passing and 0 in mainline and not (has_ramps or on_ramps or off_ramps):
        on_ramps, off_ramps = _ramps_between({0: mainline[0]} | passing)
        table.note(RISES_AND_FALLS)
    elif mainline or on_ramps:
        table.note("each cell's inflow is its on-ramp's demand, and the first cell's includes the mainline's")
    restated = 0 in mainline and _tree(records[0].entries.get("inflow")) != 0
    for k in sorted({*on_ramps, *({0} & mainline.keys())}):
        _add_inflow(records[k], [mainline.get(0) if k == 0 else None, on_ramps.get(k)])
    # A ratio that the row states itself is the more direct word on the same ramp.
    off_ramps = {
        k: entry for k, entry in off_ramps.items() if _tree(entry) != 0 and _staying(records[k].entries) == 1
    }
    if disagreement := _follow_traffic(records, defaults, off_ramps, passing, table.kind.over_time):
        if not restated:
            raise InputError(disagreement)
        table.draft.warnings.append(disagreement)  # the column of inflows is complete without the mainline's
    if off_ramps:
        table.note(
            f"off_ramp_ratio is the off-ramp's share of the table's demand in "
            f"{cells_text(sorted(off_ramps))}; the share stays as it is when an inflow is changed"
        )


def _ramps_between(mainline: Mapping[int, Entry]) -> tuple[dict[int, Entry], dict[int, Entry]]:
    """The least on-ramps and off-ramps that give the cells these flows."""
    on_ramps, off_ramps = {}, {}
    for (_, earlier), (k, entry) in pairwise(mainline.items()):
        before, after = _tree(earlier), _tree(entry)
        if not (isinstance(before, Fraction) and isinstance(after, Fraction)):
            raise entry.error("ramps cannot be found from a flow that depends on a parameter; give the ramps")
        if after > before:
            on_ramps[k] = Entry(Parsed(after - before), entry.place)
        elif after < before:
            off_ramps[k - 1] = Entry(Parsed(before - after), entry.place)
    return on_ramps, off_ramps


def _take(records: Sequence[Record], key: str) -> dict[int, Entry]:
    return {k: record.entries.pop(key) for k, record in enumerate(records) if key in record.entries}


def _tree(entry: Entry | None) -> Expression:
    return entry.expression(ratio=True) if entry else Fraction(0)


def _add_inflow(record: Record, parts: Sequence[Entry | None]) -> None:
    """An inflow that the row gives as well may repeat the sum of the parts, but not contradict it."""
    given = [part for part in parts if part]
    total = _tree(given[0])
    for part in given:
        if isinstance(number := _tree(part), Fraction) and number < 0:
            raise part.error(f"{unparse(number)} is negative")
    for term in map(_tree, given[1:]):
        total = (
            total + term if isinstance(total, Fraction) and isinstance(term, Fraction) else ("+", total, term)
        )
    own = _tree(record.entries.get("inflow"))
    if own == 0:
        record.entries["inflow"] = Entry(Parsed(total), given[0].place)
    elif total not in (0, own):
        raise given[0].error(
            f"the demand is {unparse(total)}, but the row's inflow is {unparse(own)}. If the two add up, say "
            'what the inflow column holds: mainline_demand = "inflow" or on_ramp_demand = "inflow" under '
            "[columns]. If not, ignore one of them"
        )


def _staying(entries: Mapping[str, Entry]) -> Expression:
    """The share of a cell's traffic that stays on the road."""
    if "mainline_ratio" in entries:
        return _tree(entries["mainline_ratio"])
    return rest_of(_tree(entries.get("off_ramp_ratio")))


def rest_of(share: Expression) -> Expression:
    return 1 - share if isinstance(share, Fraction) else ("-", Fraction(1), share)


def _follow_traffic(
    records: Sequence[Record],
    defaults: Mapping[str, Entry],
    off_ramps: Mapping[int, Entry],
    passing: Mapping[int, Entry],
    all_may_leave: bool,
) -> str | None:
    """Give each off-ramp its ratio. Returns the first disagreement of the mainline with the ramps."""
    needed = {**passing, **off_ramps}
    arriving, disagreement = Fraction(0), None
    for k, record in enumerate(records[: max(needed, default=-1) + 1]):
        entries = record.entries
        has_ratio = "mainline_ratio" in entries or "off_ramp_ratio" in entries
        inflow = _tree(entries.get("inflow") or defaults.get("inflow"))
        staying = _staying(entries if has_ratio else defaults)
        leaving = _tree(off_ramps.get(k))
        if not (
            isinstance(inflow, Fraction) and isinstance(staying, Fraction) and isinstance(leaving, Fraction)
        ):
            raise needed[max(needed)].error(
                f"this is held against the traffic in cell {k + 1}, which depends on a parameter; give plain "
                "numbers, or ignore the column and give the ramps as inflow and off_ramp_ratio"
            )
        within = arriving + inflow
        if k in off_ramps:
            if not 0 < leaving <= within or (leaving == within and not all_may_leave):
                raise off_ramps[k].error(
                    f"{decimal_text(leaving)} veh/h cannot leave a cell that carries {decimal_text(within)}; "
                    "an off-ramp takes a part of the traffic"
                )
            entries.pop("mainline_ratio", None)
            entries["off_ramp_ratio"] = Entry(Parsed(leaving / within), off_ramps[k].place)
            staying = 1 - leaving / within
        if k in passing and not disagreement:
            disagreement = _disagreement(passing[k], (arriving, within, within * staying))
        arriving = within * staying
    return disagreement


def _disagreement(mainline: Entry, flows: Sequence[Fraction]) -> str | None:
    """A table may count a cell's traffic before its ramps, between them or after them."""
    stated = _tree(mainline)
    if isinstance(stated, Fraction) and any(abs(stated - flow) <= _ROUNDING * flow for flow in flows):
        return None
    return (
        f"{mainline.place}: {unparse(stated)} is not the {decimal_text(flows[1])} veh/h that the first row "
        "and the ramps bring here. Traffic enters and leaves only by ramps: give them as on_ramp_demand and "
        "off_ramp_demand, or leave the mainline's demand empty below the first row"
    )
