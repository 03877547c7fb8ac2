"""A published claim, and the list that collects those of one module."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from exactctm.paper.findings import Finding

SECTIONS = {
    "2.2": "The model",
    "3.1": "Propositions and theorems",
    "3.2": "The two examples",
    "4.1": "Stable inflows and throughput",
    "4.2": "Frequency and intensity of incidents",
    "4.3": "Correlated incidents",
    "5": "Concluding remarks",
}
# Section 4 does not state β_1. Its throughput formula suggests 1; section 3.2 uses 3/4.
RATIOS = {"beta1": Fraction(1), "beta075": Fraction(3, 4)}


@dataclass(frozen=True)
class PublishedClaim:
    id: str
    section: str
    place: str
    statement: str
    printed: str
    compute: Callable[[], Finding]


class PublishedClaims(list[PublishedClaim]):
    """Each decorated function is one claim, and its name is the claim's id."""

    def add(
        self, section: str, place: str, statement: str, *, printed: str
    ) -> Callable[[Callable[[], Finding]], None]:
        def collect(compute: Callable[[], Finding]) -> None:
            name = compute.__name__.replace("_", "-")
            self.append(PublishedClaim(name, section, place, statement, printed, compute))

        return collect

    def add_for_each_ratio(
        self, section: str, place: str, statement: str, *, printed: str
    ) -> Callable[[Callable[[Fraction], Finding]], None]:
        """One claim for each reading of β_1, which the function takes."""

        def collect(compute: Callable[[Fraction], Finding]) -> None:
            for suffix, ratio in RATIOS.items():
                name = f"{compute.__name__.replace('_', '-')}-{suffix}"
                where = f"{place}, β_1 = {ratio}"
                self.append(PublishedClaim(name, section, where, statement, printed, partial(compute, ratio)))

        return collect
