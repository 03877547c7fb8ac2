"""Hypothesis strategies for testing conjectures about the model. Needs `exactctm[strategies]`.

Every value is rational and valid by construction. Flows lie mostly on a coarse grid, so that ties are
common, and everything shrinks towards one cell, one mode and the paper's numbers.

>>> from hypothesis import find
>>> find(models(), lambda model: True).capacity
((Fraction(6000, 1),),)
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import Any, Literal

try:
    from hypothesis import strategies as st
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("exactctm.strategies needs Hypothesis: install exactctm[strategies]") from error

from exactctm.errors import InputError
from exactctm.model.access import road_of
from exactctm.model.corridor import Model, Vector, require_model
from exactctm.model.numbers import quoted, rounded
from exactctm.model.road import CELL_FIELDS, Road
from exactctm.model.sizes import MAX_CELLS, MAX_MODES
from exactctm.theory.box import lower_densities, upper_densities

__all__ = ["corridors", "inflows", "mode_chains", "mode_paths", "models", "states"]


@cache
def _values(text: str) -> st.SearchStrategy[Fraction]:
    """One of the listed numbers, shrinking towards the first."""
    return st.sampled_from([Fraction(word) for word in text.split()])


_SHARES = _values("0 1 1/2 1/4 3/4") | st.fractions(0, 1, max_denominator=60)
_RATES = _values("1 2 1/2 4 1/5 7/3")
_FLOW_STEP = 500


def corridors(*, min_cells: int = 1, max_cells: int = 4, above_apex: bool = True) -> st.SearchStrategy[Model]:
    """Empty roads: models with one mode and no inflow.

    With `above_apex=False` no capacity passes the apex of its cell's diagram, as the paper assumes.
    """
    _require_range("cells", min_cells, max_cells, MAX_CELLS)

    def model(cells: list[dict[str, Fraction]]) -> Model:
        columns: dict[str, Any] = {key: [cell[key] for cell in cells] for key in cells[0]}
        return Model(**columns)

    return st.lists(_cells(above_apex), min_size=min_cells, max_size=max_cells).map(model)


@st.composite
def _cells(draw: st.DrawFn, above_apex: bool) -> dict[str, Fraction]:
    speed, wave = draw(_values("60 60 50 75 40")), draw(_values("20 20 15 25 60"))
    capacity = draw(_values("6000 6000 5000 4000 3000 8000"))
    apex = capacity * draw(_values("1 1 6/5 3/2" + (" 99/100 4/5" if above_apex else "")))
    return {
        "length": draw(_values("1 1 1/2 2 3/10")),
        "free_flow_speed": speed,
        "wave_speed": wave,
        "jam_density": apex / speed + apex / wave,
        "capacity": capacity,
        "mainline_ratio": draw(_values("1 1 3/4 1/2 9/10")),
    }


def mode_chains(*, min_modes: int = 1, max_modes: int = 3) -> st.SearchStrategy[tuple[Vector, ...]]:
    """The `rates` of an irreducible chain: a matrix with a zero diagonal. Any pattern of zeros can occur."""
    _require_range("modes", min_modes, max_modes, MAX_MODES)
    return st.integers(min_modes, max_modes).flatmap(_chains)


@st.composite
def _chains(draw: st.DrawFn, modes: int) -> tuple[Vector, ...]:
    """A chain is irreducible exactly when it holds a tree out of the first mode and a tree into it."""
    rates = [[Fraction(0)] * modes for _ in range(modes)]
    for outward in (True, False):
        order = [0, *draw(st.permutations(range(1, modes)))]
        for place in range(1, modes):
            new, old = order[place], order[draw(st.integers(0, place - 1))]
            source, target = (old, new) if outward else (new, old)
            rates[source][target] = draw(_RATES)
    if modes > 2:
        extra = st.tuples(st.integers(0, modes - 1), st.integers(1, modes - 1), _RATES)
        for source, offset, rate in draw(st.lists(extra, max_size=modes * (modes - 1))):
            rates[source][(source + offset) % modes] = rate
    return tuple(map(tuple, rates))


def models(
    *,
    min_cells: int = 1,
    max_cells: int = 4,
    min_modes: int = 1,
    max_modes: int = 3,
    overflow: bool | None = None,
    above_apex: bool = True,
    zero_capacity: bool = True,
) -> st.SearchStrategy[Model]:
    """Corridors with modes and inflows. The first mode has each cell's full capacity.

    `overflow=True` gives only models in which a ramp can overflow (so two cells or more), `False` only
    models whose box is bounded after the first cell. `zero_capacity=False` never closes a cell.
    """
    _require_range("cells", min_cells, max_cells, MAX_CELLS)
    if overflow and max_cells < 2:
        raise InputError("overflow: a ramp needs a second cell, but max_cells is 1")
    fewest = max(min_cells, 2 if overflow else 1)
    roads = corridors(min_cells=fewest, max_cells=max_cells, above_apex=above_apex)
    return _models(roads, mode_chains(min_modes=min_modes, max_modes=max_modes), overflow, zero_capacity)


@st.composite
def _models(
    draw: st.DrawFn,
    roads: st.SearchStrategy[Model],
    chains: st.SearchStrategy[tuple[Vector, ...]],
    overflow: bool | None,
    zero_capacity: bool,
) -> Model:
    road, rates = road_of(draw(roads)), draw(chains)
    remaining = _values("1 1 1/2 3/4 2/3" + (" 0" if zero_capacity else ""))
    full = road.capacity[0]
    capacity = [full, *([draw(remaining) * own for own in full] for _ in rates[1:])]
    road = replace(road, capacity=capacity, rates=rates)
    inflow = list(draw(_any_inflows(road)))
    road = replace(road, inflow=inflow)
    if overflow:
        k = draw(st.integers(1, road.cells - 1))
        inflow[k] = road.least_capacity(k) + draw(_values("500 100 1000 1"))
    elif overflow is not None:
        for k in range(road.cells - 1, 0, -1):
            if upper_densities(road)[k] is None:
                inflow[k] = draw(_SHARES) * _greatest_bounded_ramp(road, k)
    return Model(**{key: getattr(road, key) for key in (*CELL_FIELDS, "capacity", "rates")})


def _greatest_bounded_ramp(road: Road[Fraction], k: int) -> Fraction:
    """The inflow at which cell k is just about to overflow: what it discharges at worst."""
    onward = []
    if k + 1 < road.cells:
        onward.append(road.room(k + 1, upper_densities(road)[k + 1]) / road.mainline_ratio[k])
    return min(road.least_capacity(k), road.apex(k), *onward)


def _flows(most: Fraction) -> st.SearchStrategy[Fraction]:
    on_grid = st.integers(0, int(most / _FLOW_STEP)).map(lambda steps: Fraction(steps * _FLOW_STEP))
    return on_grid | st.integers(0, int(most)).map(Fraction)


def _any_inflows(road: Road[Fraction]) -> st.SearchStrategy[Vector]:
    def ramps(k: int) -> st.SearchStrategy[Fraction]:
        return _values("0 0 500 100 1000 600") | _flows(road.greatest_capacity(k) / 2)

    return st.tuples(_flows(road.greatest_capacity(0) + _FLOW_STEP), *map(ramps, range(1, road.cells)))


def inflows(
    model: Model, *, kind: Literal["any", "stable", "unstable", "near-limit"] = "any"
) -> st.SearchStrategy[Vector]:
    """Inflows, one for each cell, for `model.with_inflow`.

    All kinds but "any" call `limit` once, with the model's ramps, or with none if those leave no stable
    `inflow_1`. "stable" and "unstable" are proved: they lie below and above its bracket. "near-limit" puts
    `inflow_1` in the bracket or within 1% of it. Where nothing is proved stable, "stable" is empty.
    """
    require_model(model)
    _require_choice("kind", kind, ("any", "stable", "unstable", "near-limit"))
    if kind == "any":
        return _any_inflows(road_of(model))
    from exactctm.analyses.limit import limit

    tolerance = Fraction(1, 100 if kind == "near-limit" else 20)
    bracket = limit(model, tolerance=tolerance)
    if bracket.stable_below is None and any(model.inflow[1:]):
        model = model.with_inflow([0] * model.cells)
        bracket = limit(model, tolerance=tolerance)
    low, high, ramps = bracket.stable_below, bracket.unstable_above, model.inflow[1:]
    # No cell carries more than its greatest capacity.
    high = road_of(model).greatest_capacity(0) if high is None else max(high, Fraction(0))
    if kind == "unstable":
        more = _values("0 100 500 1000")
        return st.tuples(*(more.map(r.__add__) for r in (Fraction(math.floor(high) + 1), *ramps)))
    if kind == "near-limit":
        begin, end = (low or Fraction(0)) * Fraction(99, 100), high * Fraction(101, 100)
        between = _SHARES.map(lambda share: rounded(begin + share * (end - begin), 6))
        return st.tuples(st.sampled_from([low or high, high]) | between, *map(st.just, ramps))
    if low is None:
        return st.nothing()
    first = rounded(low * Fraction(9999, 10000), 4, "down")
    return st.tuples(*(_SHARES.map(Fraction(1).__sub__).map(r.__mul__) for r in (first, *ramps)))


def states(
    model: Model, *, where: Literal["anywhere", "inside", "on", "outside"] = "anywhere"
) -> st.SearchStrategy[Vector]:
    """Densities, one for each cell, placed relative to the invariant box of Proposition 1.

    "inside" is the closed box, "on" puts a cell on one of its faces, and "outside" puts a cell beyond one.
    If the box holds every state, nothing lies outside it, and that strategy is empty.
    """
    require_model(model)
    _require_choice("where", where, ("anywhere", "inside", "on", "outside"))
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
            faces.append((k, _values("0 1/2 9/10 999/1000").map(lower.__mul__)))
        if upper is not None:
            faces.append((k, _values("10 1 100 500 1/1000").map(upper.__add__)))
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
    return st.sampled_from(marked) | _SHARES.map(lambda share: lower + share * (top - lower))


def mode_paths(
    model: Model, *, min_stays: int = 1, max_stays: int = 4
) -> st.SearchStrategy[tuple[tuple[str, Fraction], ...]]:
    """Paths that the mode chain can take: (mode's name, hours in it) for each stay, from any first mode.

    A stay lasts from 18 seconds to half an hour. In a model with one mode, that mode follows itself.
    """
    require_model(model)
    _require_range("stays", min_stays, max_stays, 1000)
    return _paths(model, min_stays, max_stays)


@st.composite
def _paths(draw: st.DrawFn, model: Model, fewest: int, most: int) -> tuple[tuple[str, Fraction], ...]:
    path = []
    reachable = list(range(model.modes))
    for hours in draw(st.lists(_values("1/10 1/20 1/4 1/2 1/60 1/200"), min_size=fewest, max_size=most)):
        mode = draw(st.sampled_from(reachable))
        path.append((model.mode_names[mode], hours))
        reachable = [j for j, rate in enumerate(model.rates[mode]) if rate] or [mode]
    return tuple(path)


def _require_range(noun: str, fewest: int, most: int, limit: int) -> None:
    if not (isinstance(fewest, int) and isinstance(most, int) and 1 <= fewest <= most <= limit):
        raise InputError(
            f"min_{noun}={quoted(fewest)}, max_{noun}={quoted(most)}: "
            f"expected whole numbers with 1 <= min_{noun} <= max_{noun} <= {limit}"
        )


def _require_choice(name: str, value: str, choices: Sequence[str]) -> None:
    if value not in choices:
        raise InputError(f"{name}: {quoted(value)} is not one of {', '.join(map(repr, choices))}")
