"""The quantities of the min-cut theorem and the bound on delay, as nodes.

A road with few modes is taken mode by mode, which gives the plainest formulas. One with many is taken by its
incidents, wherever that gives the same value.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from itertools import takewhile

from exactctm.model.incidents import IncidentRoad
from exactctm.model.road import Road
from exactctm.symbolic.catalogue import Quantity
from exactctm.symbolic.chains import ChainSolutions, at_values
from exactctm.symbolic.graph import Node, fraction
from exactctm.theory.cuts import IncidentCuts, ModeCuts
from exactctm.theory.delay import best_shift, delay_bound, queue_of_one_chain
from exactctm.theory.delay_queue import Chain, FluidQueue, fluid_queue

FEW_MODES = 16  # a sum over more modes is too long to read


class CutNodes:
    """`modes` is the listed road, if there is one. `incidents` is given to take the road by them."""

    def __init__(
        self, modes: Road[Node] | None, incidents: IncidentRoad[Node] | None, solutions: ChainSolutions
    ) -> None:
        self._modes, self._incidents, self._solutions = modes, incidents, solutions

    def node(self, quantity: Quantity) -> Node:
        if quantity.stem == "delay_bound":
            return self._delay_bound
        if quantity.stem == "cut_margin":
            return self._incident_cuts.margin if self._incidents else self._mode_margin
        assert quantity.mode is not None
        if self._modes:
            return self._mode_cuts.mode_spare(quantity.mode)
        cuts = self._incident_cuts
        return cuts.normal_spare - cuts.losses[quantity.mode - 1] if quantity.mode else cuts.normal_spare

    def by_incidents(self, stem: str) -> bool:
        """Independent incidents have a sharper bound on delay if their modes are listed."""
        if self._incidents is None or self._modes is None:
            return self._modes is None
        return stem == "cut_margin" or (stem == "delay_bound" and not self._incidents.independent)

    @property
    def tries_best_shifts_only(self) -> bool:
        """The bound on delay is the least over one shift for each state, which a long chain cannot afford."""
        chain, *others = self.queue.chains
        return not others and len(chain.states) > FEW_MODES

    @cached_property
    def queue(self) -> FluidQueue[Node]:
        if self._incidents and self.by_incidents("delay_bound"):
            return fluid_queue(self._incidents)
        assert self._modes
        return fluid_queue(self._modes, self._solutions.stationary)

    @cached_property
    def _incident_cuts(self) -> IncidentCuts[Node]:
        assert self._incidents
        return IncidentCuts(self._incidents)

    @cached_property
    def _mode_cuts(self) -> ModeCuts[Node]:
        assert self._modes
        return ModeCuts(self._modes)

    @cached_property
    def _mode_margin(self) -> Node:
        assert self._modes
        return ModeCuts(self._modes, self._solutions.stationary).margin

    @cached_property
    def _delay_bound(self) -> Node:
        queue = self.queue
        if len(queue.chains) > 1:
            return delay_bound(queue)
        (chain,) = queue.chains
        offsets = self._solutions.offsets(chain)
        if not self.tries_best_shifts_only:
            return delay_bound(queue, offsets)
        shifts = _best_shifts(chain, queue.drain, offsets) if queue.margin.value > 0 else offsets[:1]
        return delay_bound(queue, offsets, shifts)


def _best_shifts(chain: Chain[Node], drain: Node, offsets: Sequence[Node]) -> list[Node]:
    """Every offset that gives the least bound at the model's values. The bound is convex in the shift."""
    exact, exact_drain = at_values(chain), fraction(drain.value)
    values = [fraction(offset.value) for offset in offsets]

    def bound(shift: Fraction) -> Fraction:
        return queue_of_one_chain(exact, exact_drain, [value - shift for value in values])

    best = best_shift(exact, exact_drain, values)
    least, tied = bound(best), {best}
    rising = sorted(set(values))
    place = rising.index(best)
    for outward in (rising[place + 1 :], reversed(rising[:place])):
        tied.update(takewhile(lambda shift: bound(shift) == least, outward))
    return list(dict.fromkeys(offset for offset, value in zip(offsets, values) if value in tied))
