"""What `limit --vary` reaches on the corridors, and what it costs beside a plain `limit`."""

from collections.abc import Iterator

from benchmarks.measure import measure, ratio, seconds
from exactctm import Model, limit
from exactctm.reports.numbers import percent, span

_TOLERANCE = "3%"
_TIME_LIMIT = 120.0


def critical_values(corridors: dict[str, Model]) -> Iterator[list[object]]:
    """The critical `demand_factor` in 0.5..3 to 3%, with both ranges proved whole, against `limit` to 3%."""
    yield ["corridor", "bracket", "width", "s", "times `limit`"]
    for name, model in corridors.items():
        varied, plain = measure(_vary_demand, model), measure(_plain_limit, model)
        yield [name, *(varied.value or ("", "")), seconds(varied), ratio(varied, plain)]


def _vary_demand(model: Model) -> tuple[str, str]:
    result = limit(model, vary={"demand_factor": (0.5, 3)}, tolerance=_TOLERANCE, time_limit=_TIME_LIMIT)
    return span(*result.bracket) if result.bracket else "none", percent(result.width)


def _plain_limit(model: Model) -> None:
    limit(model, tolerance=_TOLERANCE, time_limit=_TIME_LIMIT)
