"""Whatever it rounds, the checker accepts an overload or the best rates only where the theory does."""

from collections.abc import Iterator
from typing import Any

from exactctm.checker.metering import _best_rates
from exactctm.checker.overload import overload
from exactctm.theory.metering import BestMetering
from exactctm.theory.subject import subject
from exactctm.theory.varying import Inequality, mean_capacities
from proofs_checks.days import SHARES, accepts, any_day, checkers_varying, in_format_3, valid_day, with_loads
from proofs_checks.obligations import Lemma, Obligation
from proofs_checks.reals import choose, real, vector
from proofs_checks.roads import any_road, dot, not_negative, valid, valid_incidents


def obligations() -> Iterator[Obligation]:
    cells, day, m = any_road(2), any_day(2), vector("m", 2)
    (factor,) = day.factors
    plain = subject(with_loads(cells, [], independent=True), schedule=day)
    moments = [day.road_during(cells, period, factor) for period in range(2)]
    growth = dot(SHARES, [Inequality(cells, m).least_growth(now) for now in moments])
    proof = {"method": "overload", "weights": m}
    domain, allowed = [valid(cells), valid_day(day)], choose(not_negative(m), growth, 0)
    yield from _rule("an overload", domain, overload, plain, proof, lambda: allowed)

    road, day = with_loads(any_road(1), [0], independent=True), any_day(1, periods=1)
    whole = subject(road, schedule=day)
    proof = {"method": "overload", "weights": [real(1)]}

    def excess() -> Any:
        return day.inflow[0][0] * factor - mean_capacities(whole)[0]

    domain = [valid_incidents(road), valid_day(day)]
    yield from _rule("an overload by an incident", domain, overload, whole, proof, excess)

    constant = subject(with_loads(cells, [], independent=True))
    best = BestMetering(constant)
    proof = {"method": "best-rates", "weights": list(best.scale)}
    yield from _rule("the best rates", [valid(cells)], _best_rates, constant, proof, lambda: best.margin)


def _rule(
    name: str, domain: list[Any], rule: Any, whole: Any, proof: Any, margin: Any
) -> Iterator[Obligation]:
    """Without rounding, the rule passes exactly where the margin is positive."""
    c = checkers_varying(whole)

    def exact() -> Iterator[Any]:
        yield margin() > 0 if accepts(rule, c, proof) else margin() <= 0

    def sound() -> Iterator[Any]:
        if accepts(rule, c, proof):
            yield margin() > 0

    yield Lemma(f"it accepts {name} just where the theory does", domain, {}, in_format_3(exact))
    yield Lemma(f"rounding only makes {name} harder to prove", domain, {}, in_format_3(sound, rounding=True))
