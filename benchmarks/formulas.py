"""The time of formulas and of rankings, against that of one derivative."""

from collections.abc import Iterator, Mapping

from benchmarks.measure import measure, ratio, seconds
from exactctm import Model, derive, example, sensitivity


def formulas(corridors: Mapping[str, Model]) -> Iterator[list[object]]:
    """A formula and a derivative by `demand_factor`, and a ranking of all values, each with its text."""
    yield ["model", "quantity", "formula, s", "derivative, s", "values", "ranking, s", "ranking / derivative"]
    longest = max(corridors, key=lambda name: corridors[name].cells)
    for name, model in {"everywhere": example("everywhere"), longest: corridors[longest]}.items():
        for of in ("necessary_margin", "cut_margin"):
            formula, derivative, ranking = (
                measure(job, model, of) for job in (_formula, _derivative, _ranking)
            )
            times = seconds(formula), seconds(derivative), ranking.value, seconds(ranking)
            yield [name, of, *times, ratio(ranking, derivative)]


def _formula(model: Model, of: str) -> None:
    derive(model, of, "demand_factor").text()


def _derivative(model: Model, of: str) -> None:
    sensitivity(model, of, "demand_factor").text()


def _ranking(model: Model, of: str) -> int:
    ranking = sensitivity(model, of)
    ranking.text()
    return len(ranking.rows)


SUITES = {"formulas": formulas}
