"""Strategies for roads, chains of modes, and models that list their modes."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

from hypothesis import strategies as st

from exactctm.errors import InputError
from exactctm.model.access import road_of
from exactctm.model.corridor import Model, Vector
from exactctm.model.fields import CELL_FIELDS
from exactctm.model.road import Road
from exactctm.model.sizes import MAX_CELLS, MAX_MODES
from exactctm.strategies.choices import RATES, SHARES, among, require_range
from exactctm.theory.box import upper_densities

_FLOW_SPACING = 500  # veh/h: coarse, so that flows often tie


def corridors(*, min_cells: int = 1, max_cells: int = 4, above_apex: bool = True) -> st.SearchStrategy[Model]:
    """Empty roads: models with one mode and no inflow.

    Args:
        min_cells, max_cells: The fewest and the most cells.
        above_apex: If false, no capacity passes the apex of its cell's diagram, as the paper assumes.

    Returns:
        A strategy for a `Model`.

    Raises:
        InputError: If the sizes are not whole numbers in order.

    >>> from hypothesis import given, settings
    >>> @settings(max_examples=5)
    ... @given(corridors())
    ... def test(model):
    ...     assert not any(model.inflow)
    >>> test()
    """
    require_range("cells", min_cells, max_cells, MAX_CELLS)

    def model(cells: list[dict[str, Fraction]]) -> Model:
        columns: dict[str, Any] = {key: [cell[key] for cell in cells] for key in cells[0]}
        return Model(**columns)

    return st.lists(_cells(above_apex), min_size=min_cells, max_size=max_cells).map(model)


@st.composite
def _cells(draw: st.DrawFn, above_apex: bool) -> dict[str, Fraction]:
    speed, wave = draw(among("60 60 50 75 40")), draw(among("20 20 15 25 60"))
    capacity = draw(among("6000 6000 5000 4000 3000 8000"))
    apex = capacity * draw(among("1 1 6/5 3/2" + (" 99/100 4/5" if above_apex else "")))
    return {
        "length": draw(among("1 1 1/2 2 3/10")),
        "free_flow_speed": speed,
        "wave_speed": wave,
        "jam_density": apex / speed + apex / wave,
        "capacity": capacity,
        "mainline_ratio": draw(among("1 1 3/4 1/2 9/10")),
    }


def mode_chains(*, min_modes: int = 1, max_modes: int = 3) -> st.SearchStrategy[tuple[Vector, ...]]:
    """The `rates` of an irreducible chain: a matrix with a zero diagonal. Any pattern of zeros can occur.

    Args:
        min_modes, max_modes: The fewest and the most modes.

    Returns:
        A strategy for a matrix, as a tuple of rows.

    Raises:
        InputError: If the sizes are not whole numbers in order.

    >>> from hypothesis import find
    >>> find(mode_chains(min_modes=2), lambda rates: True)[0]
    (Fraction(0, 1), Fraction(1, 1))
    """
    require_range("modes", min_modes, max_modes, MAX_MODES)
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
            rates[source][target] = draw(RATES)
    if modes > 2:
        extra = st.tuples(st.integers(0, modes - 1), st.integers(1, modes - 1), RATES)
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

    Args:
        min_cells, max_cells: The fewest and the most cells.
        min_modes, max_modes: The fewest and the most modes.
        overflow: If true, some ramp can overflow, which takes two cells or more. If false, none can, so the
            invariant box is bounded after the first cell.
        above_apex: If false, no capacity passes the apex of its cell's diagram, as the paper assumes.
        zero_capacity: If false, no mode closes a cell.

    Returns:
        A strategy for a `Model`.

    Raises:
        InputError: If the sizes are not whole numbers in order, or leave no room for a ramp.

    >>> from hypothesis import given, settings
    >>> @settings(max_examples=5)
    ... @given(models(min_modes=2))
    ... def test(model):
    ...     assert all(map(any, model.rates))
    >>> test()
    """
    require_range("cells", min_cells, max_cells, MAX_CELLS)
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
    remaining = among("1 1 1/2 3/4 2/3" + (" 0" if zero_capacity else ""))
    full = road.capacity[0]
    capacity = [full, *([draw(remaining) * own for own in full] for _ in rates[1:])]
    road = replace(road, capacity=capacity, rates=rates)
    inflow = list(draw(any_inflows(road)))
    road = replace(road, inflow=inflow)
    if overflow:
        k = draw(st.integers(1, road.cells - 1))
        inflow[k] = road.least_capacity(k) + draw(among("500 100 1000 1"))
    elif overflow is not None:
        for k in range(road.cells - 1, 0, -1):
            if upper_densities(road)[k] is None:
                inflow[k] = draw(SHARES) * _greatest_bounded_ramp(road, k)
    return Model(**{key: getattr(road, key) for key in (*CELL_FIELDS, "capacity", "rates")})


def _greatest_bounded_ramp(road: Road[Fraction], k: int) -> Fraction:
    """The inflow at which cell k is just about to overflow: what it discharges at worst."""
    onward = []
    if k + 1 < road.cells:
        onward.append(road.room(k + 1, upper_densities(road)[k + 1]) / road.mainline_ratio[k])
    return min(road.least_capacity(k), road.apex(k), *onward)


def _flows(most: Fraction) -> st.SearchStrategy[Fraction]:
    on_grid = st.integers(0, int(most / _FLOW_SPACING)).map(lambda count: Fraction(count * _FLOW_SPACING))
    return on_grid | st.integers(0, int(most)).map(Fraction)


def any_inflows(road: Road[Fraction]) -> st.SearchStrategy[Vector]:
    def ramps(k: int) -> st.SearchStrategy[Fraction]:
        return among("0 0 500 100 1000 600") | _flows(road.greatest_capacity(k) / 2)

    return st.tuples(_flows(road.greatest_capacity(0) + _FLOW_SPACING), *map(ramps, range(1, road.cells)))
