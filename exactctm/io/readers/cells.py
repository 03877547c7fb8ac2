"""The cells' definitions, from what each cell and the defaults give."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from exactctm.errors import InputError
from exactctm.io.readers.entries import Draft, Record, cells_text
from exactctm.model.algebra import EXACT
from exactctm.model.expressions import Expression, evaluate, names_in
from exactctm.model.fields import ALTERNATIVES, DEFAULTS, OWN_FIELDS, RATIOS, TRIANGLE
from exactctm.model.numbers import stated
from exactctm.model.shorthands import from_alternative, from_triangle
from exactctm.model.sizes import MAX_CELLS

_Given = dict[str, tuple[Expression, str]]  # from a key to its value and place


def add_cells(draft: Draft, records: Sequence[Record], defaults: Record) -> None:
    if not 1 <= len(records) <= MAX_CELLS:
        raise InputError(f"{draft.path}: a model has from 1 to {MAX_CELLS} cells, not {len(records)}")
    draft.cell_names = [record.name() for record in records]
    shared = _given(defaults)
    derived: dict[str, list[int]] = defaultdict(list)
    for k, record in enumerate(records):
        given = _merged(_given(record), shared, record.place)
        by_lane = any(key.endswith("_per_lane") for key in given)
        if "lanes" in given and not by_lane and not _could_be_lanes(draft, given["lanes"][0]):
            del given["lanes"]
        for key, (tree, place) in given.items():
            draft.define(f"{key}_{k + 1}", tree, place)
        if field := _complete(draft, k, given, record.place):
            derived[field].append(k)
    for field, cells in derived.items():
        draft.notes.append(
            f"{draft.path}: {field} is derived from a triangular diagram in {cells_text(cells)}"
        )


def _could_be_lanes(draft: Draft, tree: Expression) -> bool:
    """Where capacity is a total, only `lanes_blocked` needs lanes. So a cell that has none is no error."""
    return tree > 0 if isinstance(tree, Fraction) else set(names_in(tree)) <= set(draft.parameters)


def _given(record: Record) -> _Given:
    entries = record.entries.items()
    return {key: (entry.expression(key in RATIOS), entry.place) for key, entry in entries if key != "name"}


def _merged(own: _Given, shared: _Given, place: str) -> _Given:
    """A cell's own value replaces the default for that quantity, in either of its two forms."""
    given = shared | own
    for field, other in ALTERNATIVES.items():
        if (field in own) != (other in own):
            given.pop(other if field in own else field, None)
        if other in given and other.endswith("_per_lane") and "lanes" not in given:
            raise InputError(f"{place}: {other} is given, but lanes is missing")
        if field in given and other in given:
            _require_agreement(given, field, other)
            del given[field]
    return given


def _require_agreement(given: _Given, field: str, other: str) -> None:
    value, place = given[field]
    numbers = {f"{key}_1": tree for key, (tree, _) in given.items() if isinstance(tree, Fraction)}
    try:
        implied = evaluate(from_alternative(field, 0), numbers.__getitem__, EXACT)
    except (KeyError, InputError):
        implied = None
    if implied is None or not isinstance(value, Fraction):
        raise InputError(f"{place}: give {field} or {other}, not both")
    if value != implied:
        raise InputError(f"{place}: {stated(value)} disagrees with {other}, which gives {stated(implied)}")


def _complete(draft: Draft, k: int, given: _Given, place: str) -> str | None:
    """Define the fields that are not given. Returns the one that the triangular diagram supplies."""
    missing = []
    for field in OWN_FIELDS:
        if (other := ALTERNATIVES.get(field, "")) in given:
            draft.define(f"{field}_{k + 1}", from_alternative(field, k), given[other][1])
        elif field in DEFAULTS and field not in given:
            draft.define(f"{field}_{k + 1}", DEFAULTS[field], f"{place}, {field}")
        elif field not in given:
            missing.append(field)
    if not missing:
        return None
    if len(missing) > 1 or missing[0] not in TRIANGLE:
        hint = "" if "free_flow_speed" in missing else "; only one of these can be derived from the rest"
        raise InputError(f"{place}: {' and '.join(missing)} {'are' if missing[1:] else 'is'} missing{hint}")
    [field] = missing
    draft.define(f"{field}_{k + 1}", from_triangle(field, k), f"{place}, {field} from the triangular diagram")
    return field
