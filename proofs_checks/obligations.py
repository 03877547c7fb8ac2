"""What a step must show: that it holds, that its hypotheses can be met, and that each of them is needed."""

import random
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

import sympy
import z3

from proofs_checks.solving import solve


@dataclass(frozen=True)
class Lemma:
    """For all real values: `domain` and `needs` imply `claim`. Each of `needs` must be indispensable."""

    name: str
    domain: Sequence[Any]
    needs: Mapping[str, Any]
    claim: Any
    tool: ClassVar[str] = "z3"

    def faults(self) -> list[str]:
        given, denial = [*self.domain, *self.needs.values()], z3.Not(self.claim)
        answer, values = solve([*given, denial])
        faults = {"unsat": [], "sat": [f"false at {values}"], "unknown": ["unknown whether it holds"]}[answer]
        if (answer := solve(given)[0]) != "sat":
            faults.append(f"its hypotheses have no example ({answer})")
        for dropped in self.needs:
            kept = [need for name, need in self.needs.items() if name != dropped]
            if (answer := solve([*self.domain, *kept, denial])[0]) != "sat":
                faults.append(f"no counterexample without '{dropped}' ({answer})")
        return faults


@dataclass(frozen=True)
class Identity:
    """`left` equals `right` once each of `needs`, a (symbol, definition), is put in, in order."""

    name: str
    left: Any
    right: Any
    needs: Mapping[str, tuple[Any, Any]] = field(default_factory=dict)
    tool: ClassVar[str] = "sympy"

    def faults(self) -> list[str]:
        faults = []
        if rest := sympy.cancel(sympy.expand(self._put(self.left - self.right))):
            faults.append(f"the sides differ by {rest}")
        if not _somewhere_non_zero(self._put(self.left)):
            faults.append("no example at which the left side is finite and not zero")
        for dropped in self.needs:
            if not _somewhere_non_zero(self._put(self.left - self.right, dropped)):
                faults.append(f"no counterexample without '{dropped}'")
        return faults

    def _put(self, expression: Any, dropped: str | None = None) -> Any:
        return expression.subs([need for name, need in self.needs.items() if name != dropped])


Obligation = Lemma | Identity


def _somewhere_non_zero(expression: Any) -> bool:
    """Tries a few points with every symbol in (0, 1), which is within each symbol's domain."""
    draw = random.Random(0).randint
    for _ in range(3):
        point = {x: sympy.Rational(draw(1, 996), 997) for x in sorted(expression.free_symbols, key=str)}
        value = sympy.expand(expression.subs(point))
        if value.is_finite and value.is_zero is False:
            return True
    return False
