"""The quantities of the min-cut theorem and the bound on delay, as nodes.

A listed road with few modes is taken mode by mode, which gives the plainest formulas. One with many takes the
*shortcut* through its incidents, wherever that gives the same value.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from itertools import takewhile

from exactctm.model.incidents import AnyRoad, IncidentRoad
from exactctm.symbolic.catalogue import Quantity
from exactctm.symbolic.chains import ChainSolutions, at_values
from exactctm.symbolic.graph import Node, fraction
from exactctm.theory.cuts import IncidentCuts, ModeCuts
from exactctm.theory.delay import best_shift, delay_bound, queue_of_one_chain
from exactctm.theory.delay_queue import Chain, FluidQueue
from exactctm.theory.subject import Subject, subject

FEW_MODES = 16  # a sum over more modes is too long to read


class CutNodes:
    def __init__(
        self, road: AnyRoad[Node], shortcut: IncidentRoad[Node] | None, solutions: ChainSolutions
    ) -> None:
        self._road, self._shortcut, self._solutions = road, shortcut, solutions

    def node(self, quantity: Quantity) -> Node:
        if quantity.stem == "delay_bound":
            return self._delay_bound
        if quantity.stem == "cut_margin":
            return self._margin
        assert quantity.mode is not None
        return self._spares[quantity.mode]

    @cached_property
    def whole(self) -> Subject[Node]:
        """The road without a shortcut."""
        return subject(self._road, self._solutions.stationary)

    def shortcut(self, stem: str) -> IncidentRoad[Node] | None:
        """If this stem takes it. Independent incidents have a sharper bound on delay by their modes."""
        if self._shortcut is None or stem not in ("cut_margin", "delay_bound", "metered_limit"):
            return None
        return None if stem == "delay_bound" and self._shortcut.independent else self._shortcut

    @property
    def tries_best_shifts_only(self) -> bool:
        """The bound on delay is the least over one shift for each state, which a long chain cannot afford."""
        chain, *others = self.queue.chains
        return not others and len(chain.states) > FEW_MODES

    @cached_property
    def queue(self) -> FluidQueue[Node]:
        return self._subject("delay_bound").fluid_queue()

    def _subject(self, stem: str) -> Subject[Node]:
        shortcut = self.shortcut(stem)
        return self.whole if shortcut is None else subject(shortcut)

    @cached_property
    def _spares(self) -> Sequence[Node]:
        if not isinstance(self._road, IncidentRoad):
            return ModeCuts(self._road).spares
        cuts = IncidentCuts(self._road)
        return [cuts.normal_spare, *(cuts.normal_spare - loss for loss in cuts.losses)]

    @cached_property
    def _margin(self) -> Node:
        return self._subject("cut_margin").cuts().margin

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
