"""The fluid queue of a road in short numbers, and offsets that show that it drains.

`theory.delay_queue` defines the terms.
"""

from collections.abc import Iterator
from fractions import Fraction

from exactctm.model.algebra import Shortened
from exactctm.model.numbers import rounded
from exactctm.theory.delay_queue import Chain, FluidQueue, total

Vectors = list[list[Fraction]]  # one number for each state of each chain

_EXACT_STATES = 24  # longer lists of modes are solved in floats first
_FIRST_DIGITS = 16  # all that a float has
_MOST_DIGITS = 1 << 16  # a certificate holds no number that is much longer
_LOST_TO_ROUNDING = Fraction(1, 10**9)  # the part of the margin that short offsets may give up


def widest_drain(queue: FluidQueue[Fraction]) -> Fraction | None:
    """A lower drain that gives independent incidents their greatest margin, or None if the queue's own does.

    Lowering the drain lowers every positive loss as much. That pays while the incidents that still have a
    loss are active, between them, for more than all of the time.
    """
    if len(queue.chains) == 1:
        return None
    active = Fraction(0)
    for chain in sorted(queue.chains, key=lambda chain: chain.loss[-1], reverse=True):
        active = queue.road.algebra.carry(active + 1 - chain.shares[0])
        if active > 1:
            lower = rounded(queue.drain - chain.loss[-1], _FIRST_DIGITS, "down")
            return lower if chain.loss[-1] and lower > 0 else None
    return None


def shown_margin(queue: FluidQueue[Fraction], offsets: Vectors) -> Fraction:
    """The margin that the offsets prove, which is the queue's own if they are exact."""
    mean_losses = (
        max(chain.loss[i] + chain.switching(i, vector) for i in chain.states)
        for chain, vector in zip(queue.chains, offsets)
    )
    return queue.drain - total(queue.road.algebra, mean_losses)


def short_offsets(queue: FluidQueue[Fraction]) -> Vectors | None:
    """Offsets that prove nearly all of the queue's margin. None if it has none, or rounding loses it."""
    if queue.margin <= 0:
        return None
    wanted = queue.margin * (1 - _LOST_TO_ROUNDING)
    return next((offsets for offsets in _candidates(queue) if shown_margin(queue, offsets) >= wanted), None)


def _candidates(queue: FluidQueue[Fraction]) -> Iterator[Vectors]:
    """Cheapest first."""
    first = queue.chains[0]
    if first.hours_left is None and len(first.states) > _EXACT_STATES and (guess := _in_floats(first)):
        yield [guess]
    digits = _FIRST_DIGITS
    while digits <= _MOST_DIGITS:
        short = Shortened(digits)
        yield [[short.carry(offset) for offset in chain.offsets] for chain in queue.chains]
        digits *= 2


def _in_floats(chain: Chain[Fraction]) -> list[Fraction] | None:
    import numpy as np

    matrix = np.zeros((len(chain.states), len(chain.states)))
    try:
        for i, row in enumerate(chain.switches):
            matrix[i, [j for j, _ in row]] = [-float(rate) for _, rate in row]
            matrix[i, i] = -matrix[i].sum()
        # The first offset is zero, so its column is free to hold the unknown mean loss.
        matrix[:, 0] = 1
        solution = np.linalg.solve(matrix, np.array([float(loss) for loss in chain.loss]))
    except (OverflowError, np.linalg.LinAlgError):
        return None
    if not np.isfinite(solution).all():
        return None
    return [Fraction(0), *(rounded(Fraction(offset), _FIRST_DIGITS) for offset in solution[1:])]
