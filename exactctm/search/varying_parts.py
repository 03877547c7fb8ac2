"""Candidate proofs for the worst model of a part, where the road has a day or meters.

That model keeps some values as intervals. The search is guided by one road within them, and the checker
then decides whether its proof serves them all.
"""

from fractions import Fraction

from exactctm.checker.workbench import AnyCorridor, Corridor, VaryingCorridor
from exactctm.model.algebra import EXACT
from exactctm.model.day import Schedule
from exactctm.model.incidents import AnyRoad
from exactctm.model.meters import Alinea, GivenRates, PlacedMeter
from exactctm.search.rate_intervals import as_road, at_loads, middle_rates
from exactctm.search.theorems.overload import try_overload
from exactctm.search.theorems.varying import try_min_cut
from exactctm.search.theorems.varying_offsets import with_offsets
from exactctm.theory.subject import Proof, Subject, subject


def varying_proof(c: VaryingCorridor, verdict: str) -> Proof | None:
    """Not yet checked. None if the verdict fails even on the guiding road."""
    stable = verdict == "stable"
    whole = guiding_subject(c, stable)
    attempt = try_min_cut(whole) if stable else try_overload(whole)
    return with_offsets(c, verdict, attempt.proof) if attempt.holds else None


def guiding_subject(c: VaryingCorridor, stable: bool) -> Subject[Fraction]:
    return subject(_road(c.road, stable), None, _schedule(c), _meters(c))


def _road(road: AnyCorridor, stable: bool) -> AnyRoad[Fraction]:
    if isinstance(road, Corridor):
        return as_road(road, road.capacity, middle_rates(road))
    return at_loads(road, greatest=stable)


def _schedule(c: VaryingCorridor) -> Schedule[Fraction] | None:
    if (day := c.day) is None:
        return None
    scheduled = {k: row for k, row in enumerate(day.capacity) if row}
    return Schedule(day.starts, day.r, day.beta, scheduled, day.incident_factor, day.factors)


def _meters(c: VaryingCorridor) -> list[PlacedMeter[Fraction]]:
    """Each at its greatest rates, which is hardest on the road and easiest on the ramp."""
    placed = []
    for meter in c.meters:
        law: GivenRates[Fraction] | Alinea[Fraction] = GivenRates(meter.rates_high)
        if (alinea := meter.alinea) is not None:
            least, greatest = meter.rates_high
            law = Alinea(alinea.gain, alinea.target, alinea.period_seconds, least, greatest, alinea.storage)
        placed.append(PlacedMeter(meter.cell, law, EXACT))
    return placed
