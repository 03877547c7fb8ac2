"""Strategies for days and for metered roads."""

from fractions import Fraction
from functools import partial
from operator import mul
from typing import Any, Literal

from hypothesis import strategies as st

from exactctm.errors import InputError
from exactctm.model.access import groups_of, numbers_of, template_of
from exactctm.model.corridor import Model, require_model
from exactctm.model.parts import Day, Meter
from exactctm.strategies.choices import among, require_choice, require_range
from exactctm.strategies.roads import any_inflows, models
from exactctm.theory.subject import subject_of
from exactctm.theory.varying import Demand

_QUARTER_HOURS = 96  # in a day; periods start on them
_RAMP_FLOW = 500  # veh/h, for a ramp that would have none
_LAWS = ("rates", "alinea")


def days(
    model: Model | None = None, *, min_periods: int = 1, max_periods: int = 4
) -> st.SearchStrategy[Model]:
    """Models with a day. Inflows, ratios (0 included), capacities, factors and incident rates can all vary.

    Args:
        model: The road that gets the day. By default it is drawn from `models()`.
        min_periods, max_periods: The fewest and the most periods, up to 96.

    Returns:
        A strategy for a `Model`. It shrinks towards a day that changes nothing.

    Raises:
        InputError: If the sizes are not whole numbers in order.

    >>> from hypothesis import given, settings
    >>> @settings(max_examples=5)
    ... @given(days(min_periods=2))
    ... def test(model):
    ...     assert len(model.day.time) >= 2
    >>> test()
    """
    require_range("periods", min_periods, max_periods, _QUARTER_HOURS)
    if model is not None:
        require_model(model, day=True, meters=True)
    quarters = st.integers(1, _QUARTER_HOURS - 1)
    later_starts = st.lists(quarters, min_size=min_periods - 1, max_size=max_periods - 1, unique=True)
    return _with_day(models() if model is None else st.just(model), later_starts)


@st.composite
def _with_day(
    draw: st.DrawFn, roads: st.SearchStrategy[Model], later_starts: st.SearchStrategy[list[int]]
) -> Model:
    model = draw(roads)
    road = numbers_of(model).base
    time = [Fraction(quarter, 4) for quarter in sorted([0, *draw(later_starts)])]
    columns: dict[str, Any] = {}

    def maybe(name: str, values: st.SearchStrategy[Fraction], scale: Fraction | int = 1) -> None:
        if draw(st.booleans()):
            columns[name] = [scale * draw(values) for _ in time]

    if draw(st.booleans()):
        by_period = [draw(any_inflows(road)) for _ in time]
        columns |= {f"inflow_{k}": flows for k, flows in enumerate(zip(*by_period), 1)}
    maybe("demand_factor", among("1 1/2 3/2 1/4 0"))
    for k in range(road.cells):
        maybe(f"mainline_ratio_{k + 1}", among("1 3/4 9/10 1/2 0"))
        maybe(f"capacity_{k + 1}", among("1 1 3/4 1/2 0"), road.greatest_capacity(k))
    rates_by_mode = any(meter.modes for meter in template_of(model).named_meters)
    if groups_of(model) and not rates_by_mode:
        maybe("incident_factor", among("1 2 1/2 0"))
    factors = draw(st.lists(among("1 9/10 11/10 1/2"), min_size=1, max_size=3))
    return model.with_day(Day(time=time, factors=factors, **columns))


def metered_models(
    model: Model | None = None, *, law: Literal["rates", "alinea"] | None = None
) -> st.SearchStrategy[Model]:
    """Models with a meter on one ramp or more. Rates lie below, at and above the ramp's peak demand.

    Args:
        model: The road that gets the meters. By default it is drawn from `models()`, and given a ramp.
        law: "rates" for one rate or rates by mode, or "alinea". By default both occur.

    Returns:
        A strategy for a `Model`.

    Raises:
        InputError: If `law` is neither word, or the model has no on-ramp.

    >>> from hypothesis import given, settings
    >>> @settings(max_examples=5)
    ... @given(metered_models(law="alinea"))
    ... def test(model):
    ...     assert model.meters[0].law == "alinea"
    >>> test()
    """
    if law is not None:
        require_choice("law", law, _LAWS)
    if model is not None:
        require_model(model, day=True, meters=True)
        if not _ramps(model):
            raise InputError("model: it has no on-ramp to meter")
    roads = models(min_cells=2).map(_with_a_ramp) if model is None else st.just(model)
    return _with_meters(roads, st.sampled_from(_LAWS if law is None else [law]))


def _ramps(model: Model) -> list[int]:
    return [k for k in range(1, model.cells) if template_of(model).has_inflow(k)]


def _with_a_ramp(model: Model) -> Model:
    return model if _ramps(model) else model.with_values(inflow_2=_RAMP_FLOW)


@st.composite
def _with_meters(draw: st.DrawFn, roads: st.SearchStrategy[Model], laws: st.SearchStrategy[str]) -> Model:
    model = draw(roads)
    meters = []
    for k in draw(st.lists(st.sampled_from(_ramps(model)), min_size=1, unique=True)):
        demand = Demand(subject_of(model)).peak_inflow(k) or _RAMP_FLOW
        rates = among("1 3/2 2 1/2 5/4 0 4").map(partial(mul, demand))
        if draw(laws) == "alinea":
            least, greatest = sorted([draw(rates), draw(rates)])
            storage = draw(st.sampled_from([50, 200, 0, "unlimited"]))
            settings: dict[str, Any] = {"target": draw(among("1 9/10")), "storage": storage}
            meters.append(Meter(cell=k + 1, law="alinea", min_rate=least, max_rate=greatest, **settings))
        elif model.listed and draw(st.booleans()):
            meters.append(Meter(cell=k + 1, rate={mode: draw(rates) for mode in model.mode_names}))
        else:
            meters.append(Meter(cell=k + 1, rate=draw(rates)))
    return model.with_meters(meters)
