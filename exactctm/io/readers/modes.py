"""The mode chain, from `[[mode]]` and a rate matrix, or from incidents."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from exactctm.errors import InputError, errors_at
from exactctm.io.readers.entries import Draft, Entry, Record, require_distinct_names
from exactctm.model.arguments import Parsed
from exactctm.model.building import blocking
from exactctm.model.expressions import Expression
from exactctm.model.fields import RATIOS
from exactctm.model.groups import (
    INCIDENT_STEMS,
    KEY_CHOICES,
    Group,
    derived_definitions,
    require_valid_groups,
)
from exactctm.model.numbers import quoted, suggestion
from exactctm.model.shorthands import capacity_name, rate_name
from exactctm.model.sizes import MAX_MODES
from exactctm.model.validation import require_separable

MODE_KEYS = ("name", "capacity", "to")
INCIDENT_KEYS = ("name", "cell", *INCIDENT_STEMS, "lanes_blocked")


def add_modes(draft: Draft, records: Sequence[Record], matrix: Entry | None) -> None:
    if not 1 <= len(records) <= MAX_MODES:
        raise InputError(f"{draft.path}: a model has from 1 to {MAX_MODES} modes, not {len(records)}")
    names = [record.name(f"mode_{i + 1}" if i else "normal") for i, record in enumerate(records)]
    require_distinct_names("mode", names, records)
    require_separable(names, draft.path)
    draft.mode_names = names
    known = dict.fromkeys(names)
    for mode, record in zip(names, records):
        if "capacity" in record.entries:
            _add_capacities(draft, mode, record.entries["capacity"])
        if to := record.entries.get("to"):
            if matrix:
                raise to.error("give the rates here or as the matrix `rates`, not both")
            _add_transitions(draft, mode, to, known)
    if matrix:
        _add_matrix(draft, matrix)


def _add_capacities(draft: Draft, mode: str, entry: Entry) -> None:
    """A list with every cell, or a table with those that differ from their own."""
    cells = len(draft.cell_names)
    if isinstance(entry.value, dict):
        given: dict[int, Entry] = {}
        for key, member in entry.record(joint=" of cell ").entries.items():
            k = draft.cell(Entry(key, entry.place))
            if given.setdefault(k, member) is not member:
                raise entry.error(f"cell {k + 1} is given twice")
    elif isinstance(entry.value, list):
        if len(entry.value) != cells:
            raise entry.error(f"expected {cells} values, one for each cell, found {len(entry.value)}")
        given = dict(enumerate(entry.items(f"{entry.place} of cell")))
    elif cells == 1:
        given = {0: entry}
    else:
        raise entry.unexpected(f"a list of {cells} values, one for each cell")
    for k, member in given.items():
        if (tree := member.expression()) != f"capacity_{k + 1}":
            draft.define(capacity_name(k, mode), tree, member.place)


def _add_transitions(draft: Draft, mode: str, to: Entry, known: Mapping[str, None]) -> None:
    for target, rate in to.record(joint=" ").entries.items():
        if target not in known:
            raise to.error(f"there is no mode {quoted(target)}{suggestion(target, known)}")
        if target != mode:
            draft.define(rate_name(mode, target), rate.expression(), rate.place)
        elif rate.expression() != 0:
            raise rate.error(f"{quoted(rate.value)} is a rate from a mode to itself; leave it out")


def _add_matrix(draft: Draft, matrix: Entry) -> None:
    """Rows are sources and columns targets. The diagonal is all zero, or makes each row sum to zero."""
    names, size = draft.mode_names, len(draft.mode_names)
    rows = matrix.items(f"{matrix.place}, row")
    if len(rows) != size:
        raise matrix.error(f"expected {size} rows, one for each mode, found {len(rows)}")
    sums, with_diagonal = [], False
    for i, row in enumerate(rows):
        if not isinstance(row.value, list):
            raise row.unexpected("a list")
        if len(row.value) != size:
            raise row.error(f"expected {size} values, one for each mode, found {len(row.value)}")
        terms: dict[int, Expression] = {}
        for j, value in enumerate(row.value):
            if value == "0" or (type(value) is int and value == 0):
                continue
            entry = Entry(value, f"{row.place}, column {j + 1}")
            terms[j] = entry.expression()
            if i != j:
                draft.define(rate_name(names[i], names[j]), terms[j], entry.place)
            elif terms[j] != Fraction(0):
                with_diagonal = True
        sums.append((row.place, terms))
    draft.zero_sums = sums if with_diagonal else []
    draft.places["rates"] = matrix.place


def add_incidents(draft: Draft, records: Sequence[Record]) -> None:
    """Define each group's values and all that follows from them. The modes wait for the exact values."""
    names = [record.name(f"incident_{i + 1}") for i, record in enumerate(records)]
    require_distinct_names("incident", names, records)
    draft.groups = tuple(_group(draft, name, record) for name, record in zip(names, records))
    with errors_at(draft.path):
        require_valid_groups(draft.groups)
        for group in draft.groups:
            draft.definitions.update(derived_definitions(group, draft.definitions))


def _group(draft: Draft, name: str, record: Record) -> Group:
    for keys in (("cell",), *KEY_CHOICES):
        record.one_of(*keys, required=True)
    group = draft.group(name, record.entries["cell"])
    if blocked := record.entries.get("lanes_blocked"):
        lanes = blocked.value.tree if isinstance(blocked.value, Parsed) else blocked.value
        group = blocking(group, lanes, blocked.place)
    for key, entry in record.entries.items():
        if key in INCIDENT_STEMS:
            draft.define(group.entry(key), entry.expression(key in RATIOS), entry.place)
    return group
