"""From a draft to a model: the caller's values, then validation, then notes."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction

from exactctm.errors import InputError
from exactctm.io.readers.entries import Draft, Entry, cells_text
from exactctm.io.readers.plausibility import doubts, misread_day
from exactctm.model.access import with_notes
from exactctm.model.algebra import EXACT
from exactctm.model.arguments import excess_of_row
from exactctm.model.building import with_meters
from exactctm.model.building_days import with_day
from exactctm.model.corridor import Model, from_template
from exactctm.model.expressions import evaluate
from exactctm.model.lanes import is_in_table
from exactctm.model.numbers import NumberLike, quoted, stated
from exactctm.model.settings import remarks_on, takes_percentage, with_settings
from exactctm.model.shorthands import DEMAND_FACTOR
from exactctm.model.template import Template

_ROUNDING = Fraction(1, 50)  # what a few entries of two decimals can miss their sum by


def assemble(
    draft: Draft, values: Mapping[str, NumberLike] | None = None, inflow: Iterable[NumberLike] | None = None
) -> Model:
    changes = _changes(draft, values, inflow)
    settings = draft.settings | changes
    if inflow is not None and DEMAND_FACTOR not in (*changes, *draft.parameters):
        settings.pop(DEMAND_FACTOR, None)  # a list of inflows replaces the file's whole demand
    trees = {
        name: entry.expression(ratio=takes_percentage(name, draft.parameters))
        for name, entry in settings.items()
    }
    units = draft.units or "us"
    template = with_meters(with_day(draft.template(), draft.day), draft.meters, units, f"{draft.path}: ")
    template = with_settings(template, trees, {name: entry.place for name, entry in settings.items()})
    model = from_template(template, draft.name, units)
    _require_zero_sums(draft, template)
    remarks = [*remarks_on_lanes(template), *remarks_on(template, changes), *doubts(model)]
    unread = [f"{place}: not read" for place, read in draft.sheets.items() if not read]
    warnings = (*draft.warnings, *(f"{draft.path}: {warning}" for warning in misread_day(model)))
    notes = (*draft.notes, *unread, *(f"{draft.path}: {remark}" for remark in remarks), *warnings)
    return with_notes(model, dict.fromkeys(notes), dict.fromkeys(warnings))


def _changes(
    draft: Draft, values: Mapping[str, NumberLike] | None, inflow: Iterable[NumberLike] | None
) -> dict[str, Entry]:
    if values is not None and not (isinstance(values, Mapping) and all(isinstance(n, str) for n in values)):
        raise InputError(f"values: expected a mapping from names to numbers, found {quoted(values)}")
    changes = dict(values or {})
    if inflow is not None:
        several = isinstance(inflow, Iterable) and not isinstance(inflow, str | bytes | Mapping)
        flows, cells = list(inflow) if several else [inflow], len(draft.cell_names)
        if len(flows) != cells:
            raise InputError(
                f"inflow: expected {cells} values, one for each cell of {draft.path}, found {len(flows)}"
            )
        if twice := [name for k in range(cells) if (name := f"inflow_{k + 1}") in changes]:
            raise InputError(f"{twice[0]} is set twice: by name, and in the list of inflows")
        changes |= {f"inflow_{k + 1}": flow for k, flow in enumerate(flows)}  # type: ignore[misc]
    return {name: Entry(value, f"{draft.path}: {name}, as set") for name, value in changes.items()}


def _require_zero_sums(draft: Draft, template: Template) -> None:
    """The rows as the file writes them, so a rate that is set by name takes its diagonal along."""
    if not draft.zero_sums:
        return
    terms = {
        f"[{i},{j}]": (tree, place)
        for i, (place, row) in enumerate(draft.zero_sums)
        for j, tree in row.items()
        if not isinstance(tree, Fraction)
    }
    values = replace(
        template,
        definitions={**template.definitions, **{name: tree for name, (tree, _) in terms.items()}},
        places={**template.places, **{name: place for name, (_, place) in terms.items()}},
    ).values(EXACT)
    for place, row in draft.zero_sums:
        if total := excess_of_row([evaluate(tree, values.__getitem__, EXACT) for tree in row.values()]):
            raise InputError(f"{place}: sums to {stated(total)}, not to zero{_matrix_advice(draft, values)}")


def _matrix_advice(draft: Draft, values: Mapping[str, Fraction]) -> str:
    """The likely reason why a rate matrix's rows do not sum to zero, and the way out."""
    totals = [Fraction(0)] * len(draft.zero_sums)
    columns = totals.copy()
    for i, (_, row) in enumerate(draft.zero_sums):
        for j, tree in row.items():
            rate = evaluate(tree, values.__getitem__, EXACT)
            totals[i] += rate
            columns[j] += rate
    way_out = "write 0 on the diagonal, and it is worked out for you"
    if all(abs(total - 1) <= _ROUNDING for total in totals):
        return f"; these look like probabilities, so give rates per hour in their place, and {way_out}"
    if max(map(abs, columns)) <= _ROUNDING < max(map(abs, totals)):
        return (
            "; the columns do, so the matrix may be transposed: give a row to each mode that is left, "
            f"and {way_out}"
        )
    return f"; if the rates are rounded, {way_out}"


def remarks_on_lanes(template: Template) -> Iterator[str]:
    if idle := list(template.idle_lanes.values()):
        yield (
            f"lanes is not used in {cells_text(idle)}: capacity and jam_density are totals over all lanes; "
            "for figures per lane, write capacity_per_lane and jam_density_per_lane"
        )
    for group in template.groups:
        if (blocked := group.lanes_blocked) is not None:
            lanes = {k: template.exact_values[f"lanes_{k + 1}"] for k in group.cells}
            if outside := [k for k in group.cells if not is_in_table(lanes[k], blocked)]:
                yield (
                    f"for the incident {quoted(group.name)}, the Highway Capacity Manual has no share for "
                    f"the lanes of {cells_text(outside)}; it is worked out from the nearest entries"
                )
