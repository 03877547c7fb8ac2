"""The stability map of two inflows, as two proved staircases."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from exactctm.analyses.checking import Points, points_proof, without_rejected
from exactctm.analyses.options import axis_ends, inflow_cells, read_tolerance, start_search
from exactctm.certificates import Certificate, claim_of, issue
from exactctm.checker import RegionClaim
from exactctm.errors import InputError
from exactctm.io.files import PathLike, write_atomically
from exactctm.model.corridor import Model, require_model
from exactctm.model.numbers import NumberLike, rational_at, to_json
from exactctm.progress import DEFAULT_TIME_LIMIT, Progress, Stop
from exactctm.results import Plotted
from exactctm.search.bracket_map import BracketMap, Point
from exactctm.search.strips import refine, trace_theorems


@dataclass(frozen=True)
class Region(Plotted):
    """A map of the stable, unstable and undecided values of two inflows. A corner is a pair (x, y).

    `plot()` draws it beside the map that the paper's theorems give.

    Attributes:
        x: The name of the horizontal inflow.
        y: The name of the vertical inflow.
        max: The far corner of the map, which starts at (0, 0).
        stable: Corners at and below which every point is stable.
        unstable: Corners at and above which every point is unstable.
        paper_stable: The stable corners that Theorem 2 proves by itself.
        paper_unstable: The unstable corners that Theorem 1 proves by itself.
        min_cut_stable: The stable corners that the min-cut theorem proves by itself; none with the method
            "paper".
        undecided_share: The share of the map's area that `stable` and `unstable` leave open.
        paper_undecided_share: The same for the paper's theorems.
        tolerance: The undecided share that was asked for.
        reached: Whether the undecided share is within the tolerance.
        stop: Why the search fell short, or None.
        reason: The same in words, or None.
        model: The model.
        certificate: The proof of `stable` and `unstable`.
    """

    _shown_by = "region"

    x: str
    y: str
    max: Point
    stable: tuple[Point, ...] = field(repr=False)
    unstable: tuple[Point, ...] = field(repr=False)
    paper_stable: tuple[Point, ...] = field(repr=False)
    paper_unstable: tuple[Point, ...] = field(repr=False)
    min_cut_stable: tuple[Point, ...] = field(repr=False)
    tolerance: Fraction
    stop: Stop | None
    reason: str | None
    model: Model = field(repr=False)
    certificate: Certificate = field(repr=False)

    @property
    def undecided_share(self) -> Fraction:
        return shares(self.max, self.stable, self.unstable)[2]

    @property
    def paper_undecided_share(self) -> Fraction:
        return shares(self.max, self.paper_stable, self.paper_unstable)[2]

    @property
    def reached(self) -> bool:
        return self.undecided_share <= self.tolerance

    def verdict_at(self, x: NumberLike, y: NumberLike) -> str:
        """What the map proves at one point.

        Args:
            x: The horizontal inflow, in veh/h.
            y: The vertical inflow.

        Returns:
            "stable", "unstable" or "undecided".

        Raises:
            InputError: If either is not a number.
        """
        a, b = rational_at("x", x), rational_at("y", y)
        if any(a <= cx and b <= cy for cx, cy in self.stable):
            return "stable"
        return "unstable" if any(a >= cx and b >= cy for cx, cy in self.unstable) else "undecided"

    def save_csv(self, path: PathLike) -> None:
        """Write the corners of this map and of the paper's, one to a row.

        Args:
            path: The CSV file.

        Raises:
            InputError: If the file cannot be written.
        """
        write_atomically(path, self._rendered("csv"))

    def to_json(self) -> dict[str, Any]:
        """The result as `--json` prints it.

        Returns:
            The attributes but `model` and `certificate`, and the model's `warnings`.
        """
        keys = """undecided_share paper_undecided_share x y max tolerance reached stop reason
            stable unstable paper_stable paper_unstable min_cut_stable"""
        return self._json({key: to_json(getattr(self, key)) for key in keys.split()})


def shares(
    ends: Point, stable: Sequence[Point], unstable: Sequence[Point]
) -> tuple[Fraction, Fraction, Fraction]:
    """The stable, unstable and undecided shares of the map's area."""
    width, height = ends
    mirrored = [(width - x, height - y) for x, y in unstable]
    below, above = (_area(corners, ends) / (width * height) for corners in (stable, mirrored))
    return below, above, 1 - below - above


def _area(corners: Sequence[Point], ends: Point) -> Fraction:
    """Of the union of the rectangles below the corners, within the map."""
    area = covered = Fraction(0)
    for x, y in sorted(corners, reverse=True):
        if x > 0 and (top := min(y, ends[1])) > covered:
            area += min(x, ends[0]) * (top - covered)
            covered = top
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
    """Map the stable, unstable and undecided values of two inflows.

    Args:
        model: The road.
        x: The horizontal inflow, such as "inflow_1".
        y: The vertical inflow.
        max: The end of an axis, by name. By default it ends where a cell's mean capacity does.
        method: "auto", "min-cut" or "paper", as for `limit`.
        tolerance: The share of the map that may stay undecided, such as 0.01 or "1%".
        time_limit: Seconds allowed. At the limit, or on Ctrl-C, the result holds what is proved so far.
        progress: A function that is called with a line of news now and then.

    Returns:
        The map, with its certificate.

    Raises:
        InputError: If an argument cannot be used, or the model is too large for the time limit.

    >>> from exactctm import example
    >>> stability = region(example("example2"), tolerance=0.05)
    >>> stability.verdict_at(3600, 600), stability.verdict_at(4320, 2400)
    ('stable', 'unstable')
    """
    wanted = read_tolerance(tolerance)
    require_model(model, "region")
    whole, budget = start_search(model, method, time_limit, progress)
    cells = inflow_cells(model, "x and y", [x, y])
    ends = tuple(axis_ends(model, whole, cells, max))
    names = [f"inflow_{k + 1}" for k in cells]
    for name, end in zip(names, ends):
        if not end:
            raise InputError(
                f"{name}: its axis has no length, as the other inflows fill the road; give a positive max"
            )
    brackets = BracketMap(whole, cells, budget, method)
    hindrance = brackets.without_potentials
    with budget.guard():
        if hindrance is None:
            hindrance = refine(brackets, ends, wanted, budget)
        # Where the theorems' curves are the answer, their jumps get half of the tolerance, as in `refine`.
        are_the_answer = method != "paper" and brackets.without_potentials
        trace_theorems(brackets, ends, wanted / 2 if are_the_answer else wanted, budget)

    certificates, obstacle = without_rejected(
        model, brackets.by_anchor.values(), lambda: _certificates(model, cells, brackets)
    )
    claim, by_paper, by_cut = (claim_of(certificate, RegionClaim) for certificate in certificates)
    if obstacle is None and shares(ends, claim.stable, claim.unstable)[2] > wanted:
        obstacle = budget.obstacle or hindrance
    return Region(
        x=names[0],
        y=names[1],
        max=ends,
        stable=claim.stable,
        unstable=claim.unstable,
        paper_stable=by_paper.stable,
        paper_unstable=by_paper.unstable,
        min_cut_stable=by_cut.stable,
        tolerance=wanted,
        stop=None if obstacle is None else obstacle.stop,
        reason=None if obstacle is None else obstacle.reason,
        model=model,
        certificate=certificates[0],
    )


def _certificates(model: Model, cells: Sequence[int], brackets: BracketMap) -> list[Certificate]:
    """Of the whole map, of the paper's, and of the min-cut theorem's."""

    def certificate(stable: Points, unstable: Points) -> Certificate:
        vary = [k + 1 for k in cells]
        claim = {"kind": "region", "vary": vary, "stable": list(stable), "unstable": list(unstable)}
        return issue(model, claim, points_proof(stable, unstable))

    below, above = brackets.stable_corners, brackets.unstable_corners
    return [
        certificate(below(lambda one: one.stable), above(lambda one: one.unstable)),
        certificate(below(lambda one: one.paper_stable), above(lambda one: one.paper_unstable)),
        certificate(below(lambda one: one.cut_stable), {}),
    ]
