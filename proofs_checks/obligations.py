"""What a step must show: that it holds, that its hypotheses can be met, and that each of them is needed."""

import random
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

import sympy
import z3

from proofs_checks.solving import Answer, solve


@dataclass(frozen=True)
class Lemma:
    """For all real values: `domain` and `needs` imply `claim`. Each of `needs` must be indispensable.

    A claim may be a list of cases. All must hold, and z3 takes them one at a time, which is far quicker.
    """

    name: str
    domain: Sequence[Any]
    needs: Mapping[str, Any]
    claim: Any
    tool: ClassVar[str] = "z3"

    def counterexample(self) -> str | None:
        """Values at which the statement is false, if z3 finds any."""
        answer, values = self._deny(self.needs.values())
        return values if answer == "sat" else None

    def faults(self) -> list[str]:
        if not self._cases:
            return ["it claims nothing"]
        answer, values = self._deny(self.needs.values())
        faults = {"unsat": [], "sat": [f"false at {values}"], "unknown": ["unknown whether it holds"]}[answer]
        if (answer := solve([*self.domain, *self.needs.values()])[0]) != "sat":
            faults.append(f"its hypotheses have no example ({answer})")
        for dropped in self.needs:
            kept = [need for name, need in self.needs.items() if name != dropped]
            if (answer := self._deny(kept)[0]) != "sat":
                faults.append(f"no counterexample without '{dropped}' ({answer})")
        return faults

    @property
    def _cases(self) -> list[Any]:
        return self.claim if isinstance(self.claim, list) else [self.claim]

    def _deny(self, needs: Iterable[Any]) -> tuple[Answer, str]:
        return solve([*self.domain, *needs], [z3.Not(case) for case in self._cases])


@dataclass(frozen=True)
class Identity:
    """`left` equals `right` once each of `needs`, a (symbol, definition), is put in, in order."""

    name: str
    left: Any
    right: Any
    needs: Mapping[str, tuple[Any, Any]] = field(default_factory=dict)
    tool: ClassVar[str] = "sympy"

    def counterexample(self) -> str | None:
        """Values at which the sides differ, if a few tries find any."""
        difference = self._put(self.left - self.right)
        return next((str(point) for point, value in _samples(difference) if value != 0), None)

    def faults(self) -> list[str]:
        faults = []
        if rest := sympy.expand(sympy.together(self._put(self.left - self.right)).as_numer_denom()[0]):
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
    return any(value.is_finite and value.is_zero is False for _, value in _samples(expression))


def _samples(expression: Any) -> Iterator[tuple[dict[Any, Any], Any]]:
    """The values at a few points with every symbol in (0, 1), which is within each symbol's domain."""
    draw = random.Random(0).randint
    for _ in range(3):
        point = {x: sympy.Rational(draw(1, 996), 997) for x in sorted(expression.free_symbols, key=str)}
        yield point, sympy.expand(expression.xreplace(point))
