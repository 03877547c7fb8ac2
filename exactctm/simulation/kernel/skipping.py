"""Skipping the times in which a road does what it would do without incidents.

On a day, those are whole slots. With constant demand the road leaps anyway, and only its marks cost time. The
*ceiling* is then a flow for each cell, just above its demand, that the road can carry in free flow. By the
order property, a road that is below it stays below for as long as no capacity does. A mark is *calm* if that
holds until the next one.
"""

from exactctm.simulation.compiling import compiled
from exactctm.simulation.floats import Array
from exactctm.simulation.kernel import layout as at
from exactctm.simulation.kernel.layout import Agenda, KnownSlots, Log, Motion, Reductions

_INSTANT = 1e-6  # hours: above the rounding of the clock in any run


@compiled
def skip_slot(motion: Motion, known: KnownSlots, reductions: Reductions, agenda: Agenda, event: int) -> None:
    """The event begins a slot. If its end is known, put the road there, and cancel the waits until then."""
    waits, ended, begun = agenda
    slot, last, hours = ended[event], event + 1, 0.0
    if not _are_harmless(reductions, known.peaks[slot], motion):
        return
    while last < len(waits) and begun[last] >= 0:
        if not _is_harmless(reductions, known.peaks[slot], begun[last]):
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
def pass_over(reductions: Reductions, agenda: Agenda, log: Log, event: int) -> bool:
    """Skip a mark that is calm, as the one before it was. Nothing is read there."""
    mark = agenda.ended[event]
    if not mark or not log.calm[mark - 1] or not _stays_harmless(reductions, log.ceiling, agenda, event):
        return False
    log.calm[mark] = True
    agenda.waits[event + 1] += agenda.waits[event]
    return True


@compiled
def is_calm(motion: Motion, reductions: Reductions, ceiling: Array, agenda: Agenda, event: int) -> bool:
    """The road has reached this mark."""
    for k in range(len(ceiling)):
        if motion.cells[at.SPEED, k] * motion.state[at.DENSITY, k] > ceiling[k]:
            return False
    return _are_harmless(reductions, ceiling, motion) and _stays_harmless(reductions, ceiling, agenda, event)


@compiled
def _stays_harmless(reductions: Reductions, flows: Array, agenda: Agenda, event: int) -> bool:
    """Whether another mark follows, with only harmless switches before it."""
    for later in range(event + 1, len(agenda.begun)):
        begun = agenda.begun[later]
        if begun < 0 or not _is_harmless(reductions, flows, begun):
            return bool(begun == at.MARK)
    return False


@compiled
def _are_harmless(reductions: Reductions, flows: Array, motion: Motion) -> bool:
    """Whether all the present states are."""
    place = motion.active[0]
    while place and _is_harmless(reductions, flows, motion.active[place]):
        place -= 1
    return not place


@compiled
def _is_harmless(reductions: Reductions, flows: Array, state: int) -> bool:
    """Whether the state leaves every cell the capacity for its flow, and every meter its rate."""
    for entry in range(reductions.starts[state], reductions.starts[state + 1]):
        if reductions.rows[entry] != at.CAPACITY:
            return False
        if reductions.values[entry] < flows[reductions.cells[entry]]:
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
