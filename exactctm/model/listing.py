"""The modes that incidents make, for a model that has few enough to list.

A *state* says which incidents are active, and in which stage each one is. It is one mode, named like
`crash+stall`. An incident with several stages adds the stage's number, as in `crash:2`.
"""

import math
from collections.abc import Sequence

from exactctm.model.durations import NEVER, DurationLaw
from exactctm.model.expressions import Expression
from exactctm.model.groups import Member
from exactctm.model.shorthands import capacity_name, rate_name

Staged = Sequence[tuple[Member, DurationLaw]]
_State = tuple[tuple[int, int], ...]  # (incident, stage) of each active incident, both from 0


def count_modes(incidents: Staged, independent: bool) -> int:
    if independent:
        return math.prod(1 + law.stages for _, law in incidents)
    return 1 + sum(law.stages for _, law in incidents)


def list_modes(incidents: Staged, independent: bool) -> tuple[tuple[str, ...], dict[str, Expression]]:
    """The modes' names, and the definitions of their capacities and rates."""
    states: list[_State] = [()]
    for j, (_, law) in enumerate(incidents):
        beside = list(states) if independent else [()]
        states += [(*state, (j, stage)) for stage in range(law.stages) for state in beside]
    names = {state: _mode_name(incidents, state) for state in states}
    stage_rates = [law.stage_rates(member) for member, law in incidents]
    definitions: dict[str, Expression] = {}
    for state, mode in names.items():
        lowest: dict[int, Expression] = {}
        for place, (j, stage) in enumerate(state):
            member = incidents[j][0]
            k, capacity = member.cell, member.entry("capacity")
            lowest[k] = ("min", lowest[k], capacity) if k in lowest else capacity
            before, after = state[:place], state[place + 1 :]
            without = names[(*before, *after)]
            onward, clearing = stage_rates[j][stage]
            if stage == 0:
                definitions[rate_name(without, mode)] = member.entry("rate")
            if clearing is not NEVER:
                definitions[rate_name(mode, without)] = clearing
            if onward is not NEVER:
                definitions[rate_name(mode, names[(*before, (j, stage + 1), *after)])] = onward
        definitions.update({capacity_name(k, mode): tree for k, tree in lowest.items()})
    return tuple(names.values()), definitions


def _mode_name(incidents: Staged, state: _State) -> str:
    parts = []
    for j, stage in state:
        member, law = incidents[j]
        parts.append(member.name if law.stages == 1 else f"{member.name}:{stage + 1}")
    return "+".join(parts) or "normal"
