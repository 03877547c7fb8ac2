"""The *structure* of a model: all that its exact values decide once, and that no formula then changes.

That is which incidents are switched on, how many stages each has, and so which modes there are; and, where
incidents follow traffic, the shape of the day's traffic. The last methods say which names could change it.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from exactctm.errors import InputError
from exactctm.model.definitions import Definitions
from exactctm.model.durations import EXPONENTIAL, DurationLaw, nearest_law
from exactctm.model.expressions import names_in
from exactctm.model.groups import DEVIATION, MINUTES_PER_HOUR, Member, Named
from exactctm.model.listing import Staged, count_modes
from exactctm.model.schedules import names_behind_traffic
from exactctm.model.sizes import MAX_MODES


@dataclass(frozen=True)
class Structure(Definitions):
    """Only `changes.redefined` works the modes out anew."""

    def law(self, incident: Named) -> DurationLaw:
        deviation = self.exact_values.get(incident.entry(DEVIATION))
        if deviation is None:
            return EXPONENTIAL
        return nearest_law(MINUTES_PER_HOUR / self.exact_values[incident.entry("clearance_rate")], deviation)

    @cached_property
    def laws(self) -> Staged:
        """Every incident, with the law of its duration."""
        return [(member, self.law(member)) for member in self.incidents]

    @cached_property
    def switched_on(self) -> Staged:
        """The incidents whose rate is not 0, each with the law of its duration."""
        return [(member, law) for member, law in self.laws if self.exact_values[member.entry("rate")]]

    @cached_property
    def modes(self) -> int:
        """The number of modes, listed or not."""
        return len(self.mode_names) or count_modes(self.switched_on, self.overlap == "independent")

    @cached_property
    def raising_capacity(self) -> list[Member]:
        """The incidents whose capacity is above their cell's."""
        values = self.exact_values
        return [
            member
            for member in self.incidents
            if values[member.entry("capacity")] > values[f"capacity_{member.cell + 1}"]
        ]

    @property
    def rates_vary(self) -> bool:
        """Whether incidents start more often at some times of day, so that no matrix has their rates."""
        return bool(self.groups and self.day and self.day.varies_incidents)

    @property
    def follows_traffic(self) -> bool:
        """Whether there are incidents, and they start in proportion to the day's traffic."""
        return bool(self.groups and self.day and self.day.incidents_follow_traffic)

    def require_listed(self, need: str = "this needs a list of the model's modes", advice: str = "") -> None:
        """`need` starts the refusal, and any `advice` ends it."""
        if self.listed:
            return
        if self.rates_vary:
            cause = "there is no list of modes where incidents' rates vary over the day"
        else:
            cause = (
                f"there are too many modes to list, as {len(self.switched_on)} incidents make more than the "
                f"limit of {MAX_MODES} modes"
            )
            advice = advice or "use fewer incidents, or switch some off with a rate of 0"
        raise InputError(f"{need}, but {cause}; {advice}" if advice else f"{need}, but {cause}")

    def switched_on_by(self, names: Iterable[str]) -> list[Member]:
        """The incidents that are switched off, and whose rate these names could raise."""
        off = [member for member in self.incidents if not self.exact_values[member.entry("rate")]]
        given = set(names)
        moved = self.moved_by(given) if off else given

        def could_start(member: Member) -> bool:
            rate, per_length = member.entry("rate"), member.entry("rate_per_length")
            if per_length in names_in(self.definitions[rate]):  # no length makes a rate of 0 positive
                return rate in given or per_length in moved
            return rate in moved

        return list(filter(could_start, off))

    def reshaped_by(self, names: Iterable[str]) -> list[Member]:
        """The incidents whose number of stages would change if these names were set far enough."""
        moved = self.moved_by(names)
        for group in self.groups:
            deviation = group.entry(DEVIATION)
            if deviation in moved and deviation not in self.definitions:  # once set, its members follow it
                moved.update(member.entry(DEVIATION) for member in group.members)

        def is_reshaped(member: Member) -> bool:
            """The stages follow from the deviation over the mean. Without a deviation there is just one."""
            if member.entry(DEVIATION) in moved:
                return True
            return member.entry(DEVIATION) in self.definitions and member.entry("clearance_rate") in moved

        return list(filter(is_reshaped, self.incidents))

    def moves_traffic(self, name: str) -> bool:
        """Whether incidents follow traffic, and this name can change how that is spread over the day."""
        return name in self._behind_traffic

    @cached_property
    def _behind_traffic(self) -> set[str]:
        if self.day is None or not self.follows_traffic:
            return set()
        names = names_behind_traffic(self, self.day)
        for name in reversed(self.order):
            if name in names:
                names.update(names_in(self.definitions[name]))
        return names
