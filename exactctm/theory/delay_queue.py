"""The fluid queue whose content bounds a road's delay. docs/theory-delay.md has the proof.

drain
    s, the rate at which the queue empties while nothing is lost. At most the greatest spare capacity.
loss
    e, by how much a state's spare capacity falls short of the drain. The queue grows at d = e - s.
chain
    States that switch at random. Listed modes form one chain, and so do incidents that come one at a time.
    Independent incidents form one each, and their losses add up.
margin
    ε, the drain less the mean losses. The queue is stable where it is positive.
offsets
    c, with e + Λc the same in every state: the loss, beyond the mean, that is still to come from a state.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Generic, cast

from exactctm.model.algebra import Algebra, Exact, N
from exactctm.model.incidents import PlacedIncident
from exactctm.model.road import Road
from exactctm.theory.cuts import IncidentCuts, ModeCuts
from exactctm.theory.linear import solve

_SMALL_CHAIN = 8  # up to this many states, elimination in fractions is quicker than loading flint


def total(algebra: Algebra[N], terms: Iterable[N]) -> N:
    result = algebra.number(0)
    for term in terms:
        result = algebra.carry(result) + term
    return result


@dataclass(frozen=True)
class Chain(Generic[N]):
    """By state: the (target, rate) of each switch, the share of time, and the loss.

    A chain of incidents starts with the normal state, and `hours_left` is the mean time to return there.
    """

    algebra: Algebra[N]
    switches: Sequence[Sequence[tuple[int, N]]]
    shares: Sequence[N]
    loss: Sequence[N]
    hours_left: Sequence[N] | None = None

    @property
    def states(self) -> range:
        return range(len(self.loss))

    def mean(self, values: Iterable[N]) -> N:
        return total(self.algebra, (share * value for share, value in zip(self.shares, values, strict=True)))

    def switching(self, i: int, values: Sequence[N]) -> N:
        """(Λ values)_i, the rate at which switches change the value, on average."""
        return total(self.algebra, (rate * (values[j] - values[i]) for j, rate in self.switches[i]))

    @cached_property
    def mean_loss(self) -> N:
        return self.mean(self.loss)

    @cached_property
    def offsets(self) -> Sequence[N]:
        """Zero in the first state."""
        excess = [loss - self.mean_loss for loss in self.loss]
        if self.hours_left is not None:
            return [more * hours for more, hours in zip(excess, self.hours_left)]
        if isinstance(self.algebra, Exact) and len(excess) > _SMALL_CHAIN:
            exact = _by_linear_solve(cast(Chain[Fraction], self), cast(list[Fraction], excess))
            return cast(list[N], exact)
        return _by_state_reduction(self, excess)


@dataclass(frozen=True)
class FluidQueue(Generic[N]):
    """`road` gives the cells. `least_spare` is the spare capacity of the worst mode."""

    road: Road[N]
    drain: N
    chains: Sequence[Chain[N]]
    least_spare: N

    @cached_property
    def mean_loss(self) -> N:
        return total(self.road.algebra, (chain.mean_loss for chain in self.chains))

    @cached_property
    def margin(self) -> N:
        """With the default drain and one chain, this is the cut margin."""
        return self.drain - self.mean_loss


def queue_of_modes(cuts: ModeCuts[N], drain: N | None) -> FluidQueue[N]:
    algebra, zero = cuts.algebra, cuts.algebra.number(0)
    if drain is None:
        drain = algebra.max(*cuts.spares)
        loss = [drain - spare for spare in cuts.spares]
    else:
        loss = [algebra.max(zero, drain - spare) for spare in cuts.spares]
    switches = [[(j, x) for j, x in enumerate(row) if not algebra.is_zero(x)] for row in cuts.road.rates]
    chain = Chain(algebra, switches, cuts.stationary, loss)
    return FluidQueue(cuts.road, drain, [chain], algebra.min(*cuts.spares))


def queue_of_incidents(cuts: IncidentCuts[N], drain: N | None) -> FluidQueue[N]:
    road = cuts.incident_road
    algebra, zero = cuts.algebra, cuts.algebra.number(0)
    possible = [pair for pair in zip(road.incidents, cuts.losses) if not algebra.is_zero(pair[0].rate)]
    least_spare = cuts.normal_spare - algebra.max(zero, *(loss for _, loss in possible))
    if drain is None:
        drain = cuts.normal_spare
    else:
        given_up = cuts.normal_spare - drain
        possible = [(incident, algebra.max(zero, loss - given_up)) for incident, loss in possible]
    groups = [[pair] for pair in possible] if road.independent and possible else [possible]
    return FluidQueue(road.normal, drain, [_one_at_a_time(algebra, group) for group in groups], least_spare)


def _one_at_a_time(algebra: Algebra[N], incidents: Sequence[tuple[PlacedIncident[N], N]]) -> Chain[N]:
    """The normal state, then the stages of each (incident, loss) in turn."""
    zero, one = algebra.number(0), algebra.number(1)
    switches: list[list[tuple[int, N]]] = [[]]
    hours, loss, hours_left = [one], [zero], [zero]  # `hours` are those in a state for each normal hour
    for incident, its_loss in incidents:
        source, rate = 0, incident.rate
        for stage in incident.stages:
            state = len(switches)
            switches[source].append((state, rate))
            switches.append([] if algebra.is_zero(stage.clearing) else [(0, stage.clearing)])
            hours.append(hours[source] * rate / (stage.onward + stage.clearing))
            loss.append(its_loss)
            source, rate = state, stage.onward
        backwards = [zero]
        for stage in reversed(incident.stages):
            backwards.append((one + stage.onward * backwards[-1]) / (stage.onward + stage.clearing))
        hours_left.extend(reversed(backwards[1:]))
    all_hours = total(algebra, hours)
    return Chain(algebra, switches, [part / all_hours for part in hours], loss, hours_left)


def _by_state_reduction(chain: Chain[N], excess: Sequence[N]) -> list[N]:
    """Remove the states one by one, last first. Each hands its excess to those that lead to it."""
    algebra, zero = chain.algebra, chain.algebra.number(0)
    rows, excess = [dict(row) for row in chain.switches], list(excess)
    for last in reversed(chain.states[1:]):
        leaving = total(algebra, rows[last].values())
        for i in range(1, last):
            if last in rows[i]:
                hours_there = rows[i].pop(last) / leaving
                excess[i] = excess[i] + hours_there * excess[last]
                for j, rate in rows[last].items():
                    if j != i:
                        rows[i][j] = rows[i].get(j, zero) + hours_there * rate
    offsets = [zero]
    for i in chain.states[1:]:
        afterwards = total(algebra, (rate * offsets[j] for j, rate in rows[i].items()))
        offsets.append((excess[i] + afterwards) / total(algebra, rows[i].values()))
    return offsets


def _by_linear_solve(chain: Chain[Fraction], excess: Sequence[Fraction]) -> list[Fraction]:
    """-Λc = excess in every state but the first."""
    matrix = [[Fraction(0)] * len(excess) for _ in excess]
    for i, row in enumerate(chain.switches):
        for j, rate in row:
            matrix[i][i] += rate
            matrix[i][j] = -rate
    offsets = solve([row[1:] for row in matrix[1:]], excess[1:])
    if offsets is None:
        raise ArithmeticError("the mode chain is reducible")
    return [Fraction(0), *offsets]
