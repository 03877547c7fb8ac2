"""One claim of the paper beside what was found for it."""

from dataclasses import dataclass, field
from typing import Any

from exactctm.certificates import Certificate
from exactctm.paper.findings import Finding, Status

_KEYS = "id section place statement printed computed status size counterexample basis note"


@dataclass(frozen=True)
class AuditedClaim:
    """One claim of the paper, recomputed. Its status is worked out from `printed` whenever it is read.

    Attributes:
        id: Its name, which `audit(claim=...)` takes.
        section: The paper's section, such as "3.2".
        place: Where in that section it stands.
        statement: What is claimed.
        printed: The value or the words in the paper.
        computed: What the audit obtains.
        status: "confirmed", "rounded", "misprint", "not-reproduced" or "refuted".
        size: For a refuted claim, by how much it fails, in words. Otherwise None.
        counterexample: A case that was verified exactly, in words, or None.
        basis: The proof on which a general statement rests, or None.
        note: Further remarks, or None.
        certificates: The checked evidence, by the name of the file that each is saved as.
    """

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
    def size(self) -> str | None:
        if self.status != "refuted":
            return None
        return self._finding.miss(self.printed) or None

    @property
    def counterexample(self) -> str | None:
        return self._finding.counterexample or None

    @property
    def basis(self) -> str | None:
        return self._finding.basis or None

    @property
    def note(self) -> str | None:
        return self._finding.note or None

    @property
    def certificates(self) -> dict[str, Certificate]:
        return {f"{name.replace('_', '-')}.json": proof for name, proof in self._finding.certificates.items()}

    def to_json(self) -> dict[str, Any]:
        """The attributes, for `json.dumps`.

        Returns:
            One key for each attribute. The certificates are given by the names of their files.
        """
        return {key: getattr(self, key) for key in _KEYS.split()} | {"certificates": list(self.certificates)}
