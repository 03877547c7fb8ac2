"""One claim of the paper beside what was found for it."""

from dataclasses import dataclass, field
from typing import Any

from exactctm.certificates import Certificate
from exactctm.paper.findings import Finding, Status

_KEYS = "id section place statement printed computed status"


@dataclass(frozen=True)
class Entry:
    """One audited claim. Its status is worked out from `printed` whenever it is read."""

    id: str
    section: str
    place: str
    statement: str
    printed: str
    _finding: Finding = field(repr=False)

    @property
    def computed(self) -> str:
        return self._finding.computed

    @property
    def status(self) -> Status:
        return self._finding.judge(self.printed)

    @property
    def counterexample(self) -> str | None:
        return self._finding.counterexample or None

    @property
    def basis(self) -> str | None:
        """The proof on which a general statement rests."""
        return self._finding.basis or None

    @property
    def note(self) -> str | None:
        return self._finding.note or None

    @property
    def certificates(self) -> dict[str, Certificate]:
        """By the name of the file that each is saved as."""
        return {f"{name.replace('_', '-')}.json": proof for name, proof in self._finding.certificates.items()}

    def to_json(self) -> dict[str, Any]:
        keys = [*_KEYS.split(), "counterexample", "basis", "note"]
        return {key: getattr(self, key) for key in keys} | {"certificates": list(self.certificates)}
