"""Skipping the slots in which a road does what it does on its day without incidents."""

from exactctm.simulation.compiling import compiled
from exactctm.simulation.kernel import layout as at
from exactctm.simulation.kernel.layout import Agenda, KnownSlots, Motion, Reductions

_INSTANT = 1e-6  # hours: above the rounding of the clock in any run


@compiled
def skip_slot(motion: Motion, known: KnownSlots, reductions: Reductions, agenda: Agenda, event: int) -> None:
    """The event begins a slot. If its end is known, put the road there, and cancel the waits until then."""
    waits, ended, begun = agenda
    slot, last, hours = ended[event], event + 1, 0.0
    for place in range(1, motion.active[0] + 1):
        if not _is_harmless(known, slot, reductions, motion.active[place]):
            return
    while last < len(waits) and begun[last] >= 0:
        if not _is_harmless(known, slot, reductions, begun[last]):
            return
        hours += waits[last]
        last += 1
    is_whole = last < len(waits) and hours + waits[last] > known.hours[slot] - _INSTANT
    if not is_whole or not _starts_as_known(motion, known, slot):
        return

    cells, state = motion.cells, motion.state
    for row in range(len(state)):
        kept = 1.0 if at.FIRST_TOTAL <= row <= at.LAST_TOTAL else 0.0
        for k in range(cells.shape[1]):
            state[row, k] = kept * state[row, k] + known.ends[slot, row, k]
    for k in range(cells.shape[1]):
        cells[at.HELD, k] = cells[at.LENGTH, k] * state[at.DENSITY, k]
    for passed in range(event + 1, last + 1):
        waits[passed] = 0.0


@compiled
def _is_harmless(known: KnownSlots, slot: int, reductions: Reductions, state: int) -> bool:
    """Whether the state leaves every cell the capacity that it uses, and every meter its rate."""
    for entry in range(reductions.starts[state], reductions.starts[state + 1]):
        if reductions.rows[entry] != at.CAPACITY:
            return False
        if reductions.values[entry] < known.peaks[slot, reductions.cells[entry]]:
            return False
    return True


@compiled
def _starts_as_known(motion: Motion, known: KnownSlots, slot: int) -> bool:
    distance = 0.0
    for row in range(len(motion.state)):
        if not at.FIRST_TOTAL <= row <= at.LAST_TOTAL:
            for k in range(motion.cells.shape[1]):
                distance += abs(motion.state[row, k] - known.starts[slot, row, k])
    return distance <= known.tolerance
