"""The stability map of two inflows, as two proved staircases."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from exactctm.analyses.options import axis_ends, inflow_cells, read_tolerance, require_method
from exactctm.certificates import Certificate, issue
from exactctm.errors import InputError
from exactctm.io.files import PathLike, write_atomically
from exactctm.model.algebra import EXACT
from exactctm.model.corridor import Model, require_model
from exactctm.model.numbers import NumberLike, rational_at, shown, to_json, written
from exactctm.progress import DEFAULT_TIME_LIMIT, Budget, Progress
from exactctm.reports.blocks import Report, Table, csv_text
from exactctm.reports.numbers import percent
from exactctm.reports.plots.figures import save_figure
from exactctm.reports.plots.region import Staircases, stability_map
from exactctm.results import Reported
from exactctm.search.columns import Columns, Point, points_proof
from exactctm.search.strips import refine, trace_theorems
from exactctm.theory.stationary import stationary

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SIDES = ("stable", "unstable", "paper_stable", "paper_unstable")


@dataclass(frozen=True)
class Region(Reported):
    """Everything at or below a `stable` corner (x, y) is stable, and at or above an `unstable` one unstable.

    The `paper_` corners come from the theorems alone. Shares are of the area up to `max`. `reason` says why
    the undecided share is above the tolerance, and is None if it is not.
    """

    x: str
    y: str
    max: Point
    stable: tuple[Point, ...] = field(repr=False)
    unstable: tuple[Point, ...] = field(repr=False)
    paper_stable: tuple[Point, ...] = field(repr=False)
    paper_unstable: tuple[Point, ...] = field(repr=False)
    tolerance: Fraction
    _obstacle: str = field(repr=False)
    model: Model = field(repr=False)
    certificate: Certificate = field(repr=False)

    @property
    def undecided_share(self) -> Fraction:
        return 1 - sum(self._shares(self.stable, self.unstable), Fraction(0))

    @property
    def paper_undecided_share(self) -> Fraction:
        return 1 - sum(self._shares(self.paper_stable, self.paper_unstable), Fraction(0))

    @property
    def reason(self) -> str | None:
        return None if self.undecided_share <= self.tolerance else self._obstacle

    def verdict_at(self, x: NumberLike, y: NumberLike) -> str:
        """What the map proves at one point."""
        a, b = rational_at("x", x), rational_at("y", y)
        if any(a <= cx and b <= cy for cx, cy in self.stable):
            return "stable"
        return "unstable" if any(a >= cx and b >= cy for cx, cy in self.unstable) else "undecided"

    def plot(self, path: PathLike | None = None) -> "Figure":
        """The paper's map beside ours. With a path, also saved as PNG, SVG or PDF."""
        panels = [
            Staircases(
                f"Theorems 1 and 2: {percent(self.paper_undecided_share)} undecided",
                self.paper_stable,
                self.paper_unstable,
            ),
            Staircases(f"exactctm: {percent(self.undecided_share)} undecided", self.stable, self.unstable),
        ]
        figure = stability_map(self.model.name, (self.x, self.y), self.max, *panels)
        if path is not None:
            save_figure(figure, path)
        return figure

    def save_csv(self, path: PathLike) -> None:
        """One row for each corner."""
        rows = [
            [
                *map(written, corner),
                side.removeprefix("paper_"),
                "paper" if side.startswith("paper") else "exactctm",
            ]
            for side in _SIDES
            for corner in getattr(self, side)
        ]
        write_atomically(path, csv_text([[self.x, self.y, "verdict", "proved_by"], *rows]))

    def to_json(self) -> dict[str, Any]:
        keys = ("undecided_share", "paper_undecided_share", "x", "y", "max", "tolerance", "reason", *_SIDES)
        return {key: to_json(getattr(self, key)) for key in keys}

    def _shares(self, stable: Sequence[Point], unstable: Sequence[Point]) -> tuple[Fraction, Fraction]:
        width, height = self.max
        mirrored = [(width - x, height - y) for x, y in unstable]
        return _area(stable, self.max) / (width * height), _area(mirrored, self.max) / (width * height)

    def _report(self, exact: bool = False) -> Report:
        def row(name: str, stable: Sequence[Point], unstable: Sequence[Point]) -> list[str]:
            shares = self._shares(stable, unstable)
            rest = 1 - shares[0] - shares[1]
            texts = [*(percent(share, "down") for share in shares), percent(rest)]
            return [name, *(to_json([*shares, rest]) if exact else texts)]

        spans = " and ".join(
            f"{name} in 0..{shown(end, exact)}" for name, end in zip((self.x, self.y), self.max)
        )
        rows = [
            row("proved here", self.stable, self.unstable),
            row("paper's theorems", self.paper_stable, self.paper_unstable),
        ]
        blocks: list[str | Table] = [Table([self.model.name, "stable", "unstable", "undecided"], rows)]
        if self.reason:
            blocks.append(f"The tolerance of {percent(self.tolerance)} was not reached: {self.reason}.")
        return Report(f"REGION: {percent(self.undecided_share)} undecided, for {spans}", blocks)


def _area(corners: Sequence[Point], ends: Point) -> Fraction:
    """Of the union of the rectangles below the corners, within the map."""
    area = covered = Fraction(0)
    for x, y in sorted(corners, reverse=True):
        if x > 0 and (top := min(y, ends[1])) > covered:
            area, covered = area + min(x, ends[0]) * (top - covered), top
    return area


def region(
    model: Model,
    *,
    x: str = "inflow_1",
    y: str = "inflow_2",
    max: Mapping[str, NumberLike] | None = None,
    method: str = "auto",
    tolerance: NumberLike = 0.01,
    time_limit: float = DEFAULT_TIME_LIMIT,
    progress: Progress | None = None,
) -> Region:
    """Map the stable, unstable and undecided values of two inflows, until at most `tolerance` is undecided.

    On Ctrl-C or at the time limit, the result holds what is proved so far.

    >>> from exactctm import example
    >>> stability = region(example("example2"), tolerance=0.05)
    >>> stability.verdict_at(3600, 600), stability.verdict_at(4320, 2400)
    ('stable', 'unstable')
    """
    require_model(model)
    require_method(method)
    wanted, budget = read_tolerance(tolerance), Budget(time_limit, progress)
    cells, p = inflow_cells(model, "x and y", [x, y]), stationary(model.rates, EXACT)
    ends = tuple(axis_ends(model, cells, max, p))
    names = [f"inflow_{k + 1}" for k in cells]
    for name, end in zip(names, ends):
        if not end:
            raise InputError(
                f"{name}: its axis has no length, as the other inflows fill the road; give a positive max"
            )
    columns, obstacle = Columns(model, cells, p, budget, method), "the paper's theorems go no further"
    with budget.guard():
        if method == "auto":
            obstacle = refine(columns, ends, wanted, budget)
        trace_theorems(columns, ends, wanted, budget)

    proved = [columns.proved(side) for side in _SIDES]
    certificates = [
        issue(
            model,
            {
                "kind": "region",
                "vary": [k + 1 for k in cells],
                "stable": list(stable),
                "unstable": list(unstable),
            },
            points_proof(stable, unstable),
        )
        for stable, unstable in (proved[:2], proved[2:])
    ]
    a, b, c, d = (tuple(corners) for corners in proved)
    return Region(
        names[0], names[1], ends, a, b, c, d, wanted, budget.stopped or obstacle, model, certificates[0]
    )
