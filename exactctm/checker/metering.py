"""What the best metering of a road with constant demand can do, and what none can.

The ramps that may be metered are the model's metered ones, or all if it has no meter. A ramp's *base* is the
part of its demand that is never held back: up to its meter's least rate, or all of it if it may not be
metered. The upstream inflow has no base. The rest of each demand can wait.
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from .conclusions import Claim
from .means import mean_by
from .models import AnyModel, with_inflows
from .overload import overload
from .reading import ONE, ZERO, down, fields, number, require, up
from .rounding import ceiling
from .varying import VaryingCorridor, require_few_terms, varying
from .varying_cuts import Spares, read_weights

_KEYS = "verdict stable_below unstable_above factor_stable_below factor_unstable_above"


@dataclass(frozen=True)
class MeteringClaim(Claim):
    """A road is *stabilizable* if some rates by mode make it stable, and *unstabilizable* if no control does.

    The first two bounds are on inflow_1, and the others on a factor of every inflow. Each includes its end.
    Any of these is None if it is not claimed. `cells` holds the model's metered cells, if it has any.
    """

    cells: tuple[int, ...]
    verdict: str | None
    stable_below: Fraction | None
    unstable_above: Fraction | None
    factor_stable_below: Fraction | None
    factor_unstable_above: Fraction | None

    def words(self) -> str:
        ramps = "its metered ramps, none below its least rate," if self.cells else "every ramp"
        stable = ["at its own demand"] if self.verdict == "stabilizable" else []
        unstable = ["at its own demand"] if self.verdict == "unstabilizable" else []
        if self.stable_below is not None:
            stable.append(f"for every inflow_1 up to {down(self.stable_below)}")
        if self.factor_stable_below is not None:
            stable.append(f"with all demand multiplied by up to {down(self.factor_stable_below)}")
        if self.unstable_above is not None:
            unstable.append(f"for any inflow_1 from {up(self.unstable_above)}")
        if self.factor_unstable_above is not None:
            unstable.append(f"with all demand multiplied by {up(self.factor_unstable_above)} or more")
        sentences = []
        if stable:
            sentences.append(
                f"Some rates by mode on {ramps} make the model stable {', and '.join(stable)}, "
                "if a ramp can hold any queue and release it at any rate."
            )
        if unstable:
            sentences.append(f"No metering makes it stable {', or '.join(unstable)}.")
        return " ".join(sentences) or "Nothing is claimed."


def metering_claim(c: AnyModel, claim: Any, proof: Any) -> MeteringClaim:
    """Each statement of the claim has its proof under the same key."""
    if not isinstance(c, VaryingCorridor):
        c = varying(c, None, [])
    require(c.day is None, "metering-day", "a claim about the best metering needs constant demand")
    _, verdict, *given = fields(claim, "claim", f"kind {_KEYS}")
    known = verdict in (None, "stabilizable", "unstabilizable")
    require(known, "metering-verdict", 'claim.verdict must be "stabilizable", "unstabilizable" or null')
    bounds = [None if bound is None else number(bound, "a bound of the claim") for bound in given]
    claimed = [key for key in _KEYS.split() if claim[key] is not None]
    fields(proof, "proof", " ".join(claimed))
    low, high, low_factor, high_factor = bounds
    if verdict is not None:
        _prove(c, verdict == "stabilizable", proof["verdict"])
    if low is not None:
        _prove(_with_demand(c, inflow_1=low), True, proof["stable_below"])
    if high is not None:
        _prove(_with_demand(c, inflow_1=high), False, proof["unstable_above"])
    if low_factor is not None:
        _prove(_with_demand(c, factor=low_factor), True, proof["factor_stable_below"])
    if high_factor is not None:
        _prove(_with_demand(c, factor=high_factor), False, proof["factor_unstable_above"])
    return MeteringClaim(tuple(meter.cell for meter in c.meters), verdict, *bounds)


def _with_demand(
    c: VaryingCorridor, inflow_1: Fraction | None = None, factor: Fraction = ONE
) -> VaryingCorridor:
    inflows = {k: factor * r for k, r in enumerate(c.road.r)}
    if inflow_1 is not None:
        inflows[0] = inflow_1
    return with_inflows(c, inflows)


def _prove(c: VaryingCorridor, stabilizable: bool, proof: Any) -> None:
    method = proof.get("method") if isinstance(proof, dict) else None
    wanted = "best-rates" if stabilizable else "overload"
    require(method == wanted, "metering-method", f'this statement needs a proof by "{wanted}"')
    if stabilizable:
        _best_rates(c, proof)
    else:
        overload(c, proof)


def _best_rates(c: VaryingCorridor, proof: Any) -> None:
    """With only the bases admitted, the cells from k on must have room for all that can wait up to k."""
    mean = mean_by(c.road, proof, "method weights")
    weights, demand = read_weights(c, proof), c.road.r
    bases = {meter.cell: min(demand[meter.cell], *meter.least) for meter in c.meters}
    bases = {0: ZERO} | (bases or dict.fromkeys(c.cells, ZERO))
    held = [k for k, base in bases.items() if k == 0 or base < demand[k]]
    require_few_terms(len(held), c.road)
    spares = Spares(replace(with_inflows(c, bases), meters=[]), weights)
    waiting = ZERO
    for k in held:
        waiting = ceiling(waiting + weights[k] * (demand[k] - bases[k]))
        fits = spares.least_mean(mean, first=k) > waiting
        require(fits, "best-rates", f"from cell {k + 1} on, the road has no room for all that waits")
