"""A strategy for models that are described by their incidents."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any, Literal

from hypothesis import strategies as st

from exactctm.model.access import road_of
from exactctm.model.corridor import Model
from exactctm.model.fields import CELL_FIELDS
from exactctm.model.groups import OVERLAPS
from exactctm.model.parts import Incident
from exactctm.model.sizes import MAX_MODES
from exactctm.strategies.choices import among, require_choice, require_range
from exactctm.strategies.roads import any_inflows, corridors

_MOST_DRAWN = 10  # so many independent incidents of one stage can still be listed
_LONG_LAW = 25  # stages of each incident that is added to make a model unlisted


def incident_models(
    *,
    min_cells: int = 1,
    max_cells: int = 4,
    min_incidents: int = 1,
    max_incidents: int = 3,
    overlap: Literal["none", "independent"] | None = None,
    staged: bool = True,
    listed: bool = True,
    above_apex: bool = True,
    zero_capacity: bool = True,
) -> st.SearchStrategy[Model]:
    """Corridors with inflows and incidents, which may share a cell. Now and then one has a rate of 0.

    Args:
        min_cells, max_cells: The fewest and the most cells.
        min_incidents, max_incidents: The fewest and the most incidents, up to 10.
        overlap: "none" or "independent". By default both occur.
        staged: If false, every duration is exponential.
        listed: If false, rare incidents are added in every cell until the modes are too many to list.
        above_apex: If false, no capacity passes the apex of its cell's diagram, as the paper assumes.
        zero_capacity: If false, no incident closes a cell.

    Returns:
        A strategy for a `Model`.

    Raises:
        InputError: If the sizes are not whole numbers in order, or `overlap` is neither word.

    >>> from hypothesis import given, settings
    >>> @settings(max_examples=5)
    ... @given(incident_models(overlap="none", staged=False))
    ... def test(model):
    ...     assert model.modes <= 4
    >>> test()
    """
    require_range("incidents", min_incidents, max_incidents, _MOST_DRAWN)
    if overlap is not None:
        require_choice("overlap", overlap, OVERLAPS)
    roads = corridors(min_cells=min_cells, max_cells=max_cells, above_apex=above_apex)
    overlaps = st.sampled_from(OVERLAPS if overlap is None else [overlap])
    shares = among("1/2 3/4 1/4 2/3 1" + (" 0" if zero_capacity else ""))

    @st.composite
    def model(draw: st.DrawFn) -> Model:
        road, chosen = road_of(draw(roads)), draw(overlaps)
        incidents = draw(
            st.lists(_incidents(road.cells, shares, staged), min_size=min_incidents, max_size=max_incidents)
        )
        if not listed:
            incidents += _rare_groups(road.cells, chosen, staged, draw(shares))
        columns: dict[str, Any] = {key: getattr(road, key) for key in (*CELL_FIELDS, "capacity")}
        columns["inflow"] = draw(any_inflows(road))
        drawn = Model(**columns, incidents=incidents, overlap=chosen)
        if drawn.listed or not listed:
            return drawn
        exponential = [replace(incident, duration_sd_minutes=None) for incident in incidents]
        return Model(**columns, incidents=exponential, overlap=chosen)

    return model()


@st.composite
def _incidents(draw: st.DrawFn, cells: int, shares: st.SearchStrategy[Fraction], staged: bool) -> Incident:
    minutes = draw(among("60 30 15 120 45"))
    # Deviations, over the mean, that give one stage, two and three Erlang stages, and two Coxian laws.
    ratio = draw(among("1 1 7/10 3/5 3/2 2")) if staged else 1
    return Incident(
        cell=draw(st.integers(1, cells)),
        remaining=draw(shares),
        rate=draw(among("1 1/2 1/10 1/5 2 1/20 0")),
        duration_minutes=minutes,
        duration_sd_minutes=None if ratio == 1 else ratio * minutes,
    )


def _rare_groups(cells: int, overlap: str, staged: bool, remaining: Fraction) -> list[Incident]:
    """Enough groups over all cells to pass the limit on modes. Together they start once in ten hours."""
    long_laws = staged and overlap == "none"
    if overlap == "independent":
        needed = MAX_MODES.bit_length()
    else:
        needed = MAX_MODES // _LONG_LAW + 1 if long_laws else MAX_MODES
    groups = -(-needed // cells)
    rare = Incident(
        cell="all",
        remaining=remaining,
        rate=Fraction(1, 10 * groups * cells),
        duration_minutes=30,
        duration_sd_minutes=Fraction(30, math.isqrt(_LONG_LAW)) if long_laws else None,
    )
    return [rare] * groups
