"""The order in which a model's definitions can be evaluated."""

from fractions import Fraction
from typing import TYPE_CHECKING

from exactctm.errors import InputError
from exactctm.model.expressions import names_in
from exactctm.model.numbers import quoted, suggestion
from exactctm.model.shorthands import DEMAND_FACTOR

if TYPE_CHECKING:
    from exactctm.model.definitions import Definitions


def evaluation_order(named: "Definitions") -> list[str]:
    """Numbers first, then each name after those that it uses. Range certificates record this order."""
    from graphlib import CycleError, TopologicalSorter

    definitions = named.definitions
    uses = {name: list(names_in(tree)) for name, tree in definitions.items() if type(tree) is not Fraction}
    for name, used in uses.items():
        for other in used:
            if other == DEMAND_FACTOR and other not in named.parameters:
                raise InputError(
                    f"{named.place(name)}: {DEMAND_FACTOR} multiplies every inflow by itself, and cannot "
                    "be used in arithmetic; to apply it in your own way, define it under [parameters]"
                )
            if other not in definitions:
                hint = suggestion(other, named.parameters)
                raise InputError(f"{named.place(name)}: {quoted(other)} is not a parameter{hint}")
    # No expression in a file can use a name with brackets, and such names are defined in a good order.
    # Sorting them is most of the work for a large group, so only a model without one is sorted whole.
    spread = any(group.spread for group in named.groups)
    last = [name for name in uses if spread and name.endswith("]")]
    sortable = {name: used for name, used in uses.items() if not (spread and name.endswith("]"))}
    try:
        derived = [name for name in TopologicalSorter(sortable).static_order() if name in sortable]
    except CycleError as error:
        circle = error.args[1][::-1]
        chain = " -> ".join(circle if len(circle) <= 12 else [*circle[:10], "...", circle[-1]])
        raise InputError(f"{named.place(circle[0])}: defined in a circle: {chain}") from None
    return [name for name in definitions if name not in uses] + derived + last
