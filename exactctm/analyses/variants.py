"""What `compare` tries. A *change* is what is done to the road, and a *variant* is the model that results."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction

from exactctm.errors import InputError, errors_at
from exactctm.io.files import PathLike
from exactctm.io.readers.assembly import remarks_on_lanes
from exactctm.io.readers.plausibility import doubts
from exactctm.io.readers.projects import Project, read_projects
from exactctm.model.access import schedule_of, template_of
from exactctm.model.arguments import Parsed, expression
from exactctm.model.corridor import Model, require_model
from exactctm.model.meters import ALINEA
from exactctm.model.numbers import NumberLike, count, decimal_text, listed, quoted, rational_at, written
from exactctm.model.parts import Meter
from exactctm.model.settings import SEPARATOR, assignments, remarks_on, takes_percentage
from exactctm.theory.subject import subject_of
from exactctm.theory.varying import Demand

Values = Mapping[str, NumberLike]
GivenChanges = str | Values | Iterable[str | Values]

METERS = "meters"  # the one name that a change takes and `--set` does not; it is ALINEA or `_NO_METERS`
_NO_METERS = "none"


@dataclass(frozen=True)
class Change:
    """The values to set together. A usual remedy has a description, and a named change has its project."""

    values: Values
    remedy: str | None = None
    project: Project | None = None

    @classmethod
    def of(cls, project: Project) -> "Change":
        return cls(project.values, project=project)

    @property
    def text(self) -> str:
        """As `--change` takes it, after the file of a project's own model."""
        parts = [
            f"{name}={value if isinstance(value, str) else written(rational_at(name, value))}"
            for name, value in self.values.items()
        ]
        if self.project and self.project.model_file:
            parts.insert(0, f"model {self.project.model_file}")
        return f"{SEPARATOR} ".join(parts)

    @property
    def own_model(self) -> Model | None:
        return self.project.model if self.project else None


def read_changes(given: GivenChanges) -> list[Change]:
    if isinstance(given, Mapping):
        given = [{name: value} for name, value in given.items()]
    elif isinstance(given, str) or not isinstance(given, Iterable):
        given = [given]
    return [Change(_read_values(entry)) for entry in given]


def _read_values(entry: object) -> Values:
    if isinstance(entry, Mapping):  # a key may be a SymPy symbol
        entry = {getattr(name, "name", name): value for name, value in entry.items()}
    if isinstance(entry, Mapping) and entry and all(isinstance(name, str) for name in entry):
        return dict(entry)
    if not isinstance(entry, str):
        raise InputError(
            f"change {quoted(entry)}: expected 'NAME=VALUE', or a dictionary of names and values"
        )
    return assignments("change", entry.split(SEPARATOR))


def check_projects(model: Model, path: PathLike) -> None:
    """Refuse a file of projects that `compare` would refuse for this road. Nothing is simulated."""
    require_model(model, day=True, meters=True)
    for project in read_projects(path).projects:
        variant(model, Change.of(project))


def variant(road: Model, change: Change) -> Model:
    """Meters come first, so that the same change can set their values."""
    place = change.project.place if change.project else f"change {quoted(change.text)}"
    model, values = change.own_model or road, dict(change.values)
    parameters = template_of(model).parameters
    with errors_at(place):
        if METERS in values and METERS not in parameters:
            model = _with_meters(model, values.pop(METERS))
        trees = {
            name: Parsed(expression(name, value, ratio=takes_percentage(name, parameters)))
            for name, value in values.items()
        }
        return model.with_values(trees) if trees else model


def _with_meters(model: Model, choice: object) -> Model:
    """A ramp that has ALINEA already keeps its settings."""
    law = str(choice).strip().lower()
    if law == _NO_METERS:
        return model.with_meters([])
    if law != ALINEA:
        raise InputError(f"{METERS}: {quoted(choice)} is neither '{ALINEA}' nor '{_NO_METERS}'")
    if not any(map(template_of(model).has_inflow, range(1, model.cells))):
        raise InputError("the road has no on-ramp to meter")
    kept = {meter.cell: meter for meter in model.meters if meter.law}
    everywhere = model.with_meters([Meter(cell="all", law=ALINEA)])
    return model.with_meters([kept.get(meter.cell, meter) for meter in everywhere.meters])


def notes_on(road: Model, change: Change, changed: Model) -> list[str]:
    """What `--set` would print that the road alone does not, and what makes the comparison a lopsided one."""
    known = {*remarks_on_lanes(template_of(road)), *doubts(road)}
    template = template_of(changed)
    remarks = [*remarks_on_lanes(template), *remarks_on(template, change.values), *doubts(changed)]
    notes = [remark for remark in remarks if remark not in known]
    if changed == road:
        notes.append("it leaves the road as it is")
    if change.own_model:
        notes += _differences(road, changed)
    return notes + list(_lost_demand(road, changed))


def _differences(road: Model, other: Model) -> Iterator[str]:
    if (schedule_of(road) is None) != (schedule_of(other) is None):
        yield "only one of the two models has a day, so their delays differ for that reason too"
    own, others = ([member.name for member, _ in template_of(one).switched_on] for one in (road, other))
    for names, absent_from, words in ((own, set(others), "lacks"), (others, set(own), "adds")):
        if unpaired := [quoted(name) for name in names if name not in absent_from]:
            yield (
                f"its model {words} {count(len(unpaired), 'incident')} ({listed(unpaired, 3)}), which "
                "counts as the project's effect; incidents are matched by name"
            )


def _lost_demand(road: Model, changed: Model) -> Iterator[str]:
    before, after = _total_demand(road), _total_demand(changed)
    if after < before:
        percent = decimal_text(100 * (1 - after / before), 2)
        yield f"it deletes {percent}% of the vehicles, and their delay elsewhere is not counted"


def _total_demand(model: Model) -> Fraction:
    return sum(map(Demand(subject_of(model)).mean_inflow, range(model.cells)), Fraction(0))
