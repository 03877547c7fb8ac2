"""Strategies for what can happen on a given model: inflows, densities and paths of modes."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Literal

from hypothesis import strategies as st

from exactctm.model.access import numbers_of, road_of
from exactctm.model.corridor import Model, Vector, require_model
from exactctm.model.numbers import rounded
from exactctm.model.road import Road
from exactctm.strategies.choices import SHARES, among, require_choice, require_range
from exactctm.strategies.roads import any_inflows
from exactctm.theory.box import lower_densities, upper_densities


def inflows(
    model: Model, *, kind: Literal["any", "stable", "unstable", "near-limit"] = "any"
) -> st.SearchStrategy[Vector]:
    """Inflows, one for each cell, for `model.with_inflow`.

    All kinds but "any" call `limit` once, with the model's ramps, or with none if those leave no stable
    `inflow_1`. "stable" and "unstable" are proved: they lie below and above its bracket. "near-limit" puts
    `inflow_1` in the bracket or within 1% of it. Where nothing is proved stable, "stable" is empty.

    Args:
        model: The road that the inflows are for.
        kind: "any", "stable", "unstable" or "near-limit".

    Returns:
        A strategy for a tuple of inflows.

    Raises:
        InputError: If `model` is not a model, or `kind` is none of these.

    >>> from hypothesis import find
    >>> from exactctm import example
    >>> find(inflows(example("example2")), lambda inflow: True)
    (Fraction(0, 1), Fraction(0, 1))
    """
    require_model(model, "strategies.inflows")
    require_choice("kind", kind, ("any", "stable", "unstable", "near-limit"))
    road = numbers_of(model).base
    if kind == "any":
        return any_inflows(road)
    from exactctm.analyses.limit import limit

    tolerance = Fraction(1, 100 if kind == "near-limit" else 20)
    bracket = limit(model, tolerance=tolerance)
    if bracket.stable_below is None and any(model.inflow[1:]):
        model = model.with_inflow([0] * model.cells)
        bracket = limit(model, tolerance=tolerance)
    low, high, ramps = bracket.stable_below, bracket.unstable_above, model.inflow[1:]
    # No cell carries more than its greatest capacity.
    high = road.greatest_capacity(0) if high is None else max(high, Fraction(0))
    if kind == "unstable":
        more = among("0 100 500 1000")
        return st.tuples(*(more.map(r.__add__) for r in (Fraction(math.floor(high) + 1), *ramps)))
    if kind == "near-limit":
        begin, end = (low or Fraction(0)) * Fraction(99, 100), high * Fraction(101, 100)
        between = SHARES.map(lambda share: rounded(begin + share * (end - begin), 6))
        return st.tuples(st.sampled_from([low or high, high]) | between, *map(st.just, ramps))
    if low is None:
        return st.nothing()
    first = rounded(low * Fraction(9999, 10000), 4, "down")
    return st.tuples(*(SHARES.map(Fraction(1).__sub__).map(r.__mul__) for r in (first, *ramps)))


def states(
    model: Model, *, where: Literal["anywhere", "inside", "on", "outside"] = "anywhere"
) -> st.SearchStrategy[Vector]:
    """Densities, one for each cell, placed relative to the invariant box of Proposition 1.

    "inside" is the closed box, "on" puts a cell on one of its faces, and "outside" puts a cell beyond one.
    If the box holds every state, nothing lies outside it, and that strategy is empty.

    Args:
        model: A listed model. With a day or meters it has no box, so only "anywhere" serves.
        where: "anywhere", "inside", "on" or "outside".

    Returns:
        A strategy for a tuple of densities.

    Raises:
        InputError: If `model` is not a listed model, or `where` is none of these.

    >>> from hypothesis import find
    >>> from exactctm import example
    >>> find(states(example("example2")), lambda density: True)
    (Fraction(0, 1), Fraction(0, 1))
    """
    require_choice("where", where, ("anywhere", "inside", "on", "outside"))
    no_box = where == "anywhere"
    require_model(model, f"strategies.states with where={where!r}", day=no_box, meters=no_box)
    road = road_of(model)
    box = list(zip(lower_densities(road), upper_densities(road)))
    free = [_densities(road, k, Fraction(0), None) for k in range(road.cells)]
    boxed = [_densities(road, k, *ends) for k, ends in enumerate(box)]
    if where in ("anywhere", "inside"):
        return st.tuples(*(free if where == "anywhere" else boxed))
    faces: list[tuple[int, st.SearchStrategy[Fraction]]] = []
    for k, (lower, upper) in enumerate(box):
        if where == "on":
            faces += [(k, st.just(end)) for end in (lower, upper) if end is not None]
            continue
        if lower:
            faces.append((k, among("0 1/2 9/10 999/1000").map(lower.__mul__)))
        if upper is not None:
            faces.append((k, among("10 1 100 500 1/1000").map(upper.__add__)))
    rest = boxed if where == "on" else free
    return st.one_of([st.tuples(*rest[:k], face, *rest[k + 1 :]) for k, face in faces])


def _densities(
    road: Road[Fraction], k: int, lower: Fraction, upper: Fraction | None
) -> st.SearchStrategy[Fraction]:
    """Densities from `lower` to `upper`, often at a kink of the cell's flows."""
    jam = road.jam_density[k]
    top = lower + 2 * jam if upper is None else upper
    kinks = [row[k] / road.free_flow_speed[k] for row in road.capacity]
    kinks += [jam - road.inflow[k] / road.wave_speed[k], jam]
    marked = sorted({lower, top, *(kink for kink in kinks if lower <= kink <= top)})
    return st.sampled_from(marked) | SHARES.map(lambda share: lower + share * (top - lower))


def mode_paths(
    model: Model, *, min_stays: int = 1, max_stays: int = 4
) -> st.SearchStrategy[tuple[tuple[str, Fraction], ...]]:
    """Paths that the mode chain can take: (mode's name, hours in it) for each stay, from any first mode.

    A stay lasts from 18 seconds to half an hour. In a model with one mode, that mode follows itself.

    Args:
        model: A listed model.
        min_stays, max_stays: The fewest and the most stays.

    Returns:
        A strategy for a tuple of stays.

    Raises:
        InputError: If `model` is not a listed model, or the sizes are not whole numbers in order.

    >>> from hypothesis import find
    >>> from exactctm import example
    >>> find(mode_paths(example("example2")), lambda path: True)
    (('normal', Fraction(1, 10)),)
    """
    require_model(model, day=True, meters=True)
    require_range("stays", min_stays, max_stays, 1000)
    return _paths(road_of(model), model.mode_names, min_stays, max_stays)


@st.composite
def _paths(
    draw: st.DrawFn, road: Road[Fraction], names: Sequence[str], fewest: int, most: int
) -> tuple[tuple[str, Fraction], ...]:
    path = []
    reachable = list(range(road.modes))
    for hours in draw(st.lists(among("1/10 1/20 1/4 1/2 1/60 1/200"), min_size=fewest, max_size=most)):
        mode = draw(st.sampled_from(reachable))
        path.append((names[mode], hours))
        reachable = [j for j, rate in enumerate(road.rates[mode]) if rate] or [mode]
    return tuple(path)
