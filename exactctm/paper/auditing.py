"""Running the paper's claims, and the result."""

import os
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from exactctm.errors import InputError
from exactctm.io.files import PathLike
from exactctm.model.numbers import quoted
from exactctm.paper import general, insights, min_cut, summary, two_examples
from exactctm.paper.audited import AuditedClaim
from exactctm.paper.findings import MEANINGS
from exactctm.paper.min_cut import TheoremBounds
from exactctm.paper.published import SECTIONS, PublishedClaim
from exactctm.paper.summary import Correction
from exactctm.progress import Progress, Stop
from exactctm.results import Reported

CLAIMS = sorted([*general.CLAIMS, *two_examples.CLAIMS, *insights.CLAIMS], key=lambda claim: claim.section)
FORMATS = ("text", "json", "markdown", "latex")
Names = str | Iterable[str] | None


@dataclass(frozen=True, repr=False)
class Audit(Reported):
    """The paper's claims, recomputed. `result["theorem1"]` is the `AuditedClaim` with that id.

    Attributes:
        claims: Each `AuditedClaim`, in the order of the sections.
        conclusions: For each conclusion of the paper that the audited claims decide, its outcome: "stands",
            "refuted", "depends on β_1" or "open".
        errors: The distinct errors behind the refuted claims, gravest first. Each is a `Correction`.
        counts: The number of claims of each status. One error can refute several claims.
        min_cut: For each model of the audited sections, the `TheoremBounds` that set the min-cut theorem
            beside the paper's. Empty if claims were chosen by id.
        reached: Whether all that was asked for was audited.
        stop: Why not, or None.
        reason: The same in words, or None.
    """

    _shown_by = "audit"

    claims: tuple[AuditedClaim, ...]
    reason: str | None = None
    stop: Stop | None = None
    min_cut: tuple[TheoremBounds, ...] = ()

    def __getitem__(self, name: str) -> AuditedClaim:
        found = {claim.id: claim for claim in self.claims}
        if name not in found:
            raise InputError(f"claim: {quoted(name)} is not in this audit{_suggestion(name, found)}")
        return found[name]

    def __repr__(self) -> str:
        return f"<AUDIT: {self._rendered('tally')}>"

    @property
    def reached(self) -> bool:
        return self.reason is None

    @property
    def counts(self) -> dict[str, int]:
        found = Counter(claim.status for claim in self.claims)
        return {status: found[status] for status in MEANINGS}

    @property
    def conclusions(self) -> dict[str, str]:
        return summary.conclusions(self.claims)

    @property
    def errors(self) -> tuple[Correction, ...]:
        return summary.corrections(self.claims)

    def to_json(self) -> dict[str, Any]:
        """The result as `--json` prints it.

        Returns:
            One key for each attribute.
        """
        return {
            "claims": [claim.to_json() for claim in self.claims],
            "counts": self.counts,
            "conclusions": self.conclusions,
            "errors": [error.to_json() for error in self.errors],
            "min_cut": [bounds.to_json() for bounds in self.min_cut],
            "reached": self.reached,
            "stop": self.stop,
            "reason": self.reason,
        }

    def render(self, format: str = "text") -> str:
        """The report as the content of a file.

        Args:
            format: "text", "json", "markdown", or "latex" for a whole document.

        Returns:
            The text, with a newline at its end.

        Raises:
            InputError: If the format is none of these.
        """
        if format not in FORMATS:
            raise InputError(f"format: {quoted(format)} is not one of {', '.join(FORMATS)}")
        rendered: str = self._rendered("render", format)
        return rendered

    def save_certificates(self, folder: PathLike) -> list[Path]:
        """Write every certificate into a folder, for `check`.

        Args:
            folder: It is made if need be.

        Returns:
            The files that were written.

        Raises:
            InputError: If the folder or a file cannot be written.
        """
        prepare_folder(folder)
        files = {name: proof for claim in self.claims for name, proof in claim.certificates.items()}
        files |= {min_cut.file_name(bounds): bounds.certificate for bounds in self.min_cut}
        for name, certificate in files.items():
            certificate.save(Path(folder, name))
        return [Path(folder, name) for name in files]


def audit(*, claim: Names = None, section: Names = None, progress: Progress | None = None) -> Audit:
    """Recompute the claims of Jin and Amin's paper, and compare each with what is printed.

    Args:
        claim: Only the claims with these ids, or whose ids start with these words.
        section: Only the claims of these sections, such as "3.2" or "4".
        progress: A function that is called with a line of news before each claim.

    Returns:
        The audit. After Ctrl-C it holds the claims that were finished.

    Raises:
        InputError: If an id or a section is unknown, or no claim matches both.

    >>> entry = audit(claim="example1-adjusted-capacity").claims[0]
    >>> entry.printed, entry.computed, entry.status
    ('4960', '5400', 'refuted')
    """
    chosen = select(claim, section)
    whole_sections = {one.section for one in chosen} if claim is None else set()
    models = [
        (part, name) for part, names in min_cut.MODELS.items() if part in whole_sections for name in names
    ]
    claims: list[AuditedClaim] = []
    bounds: list[TheoremBounds] = []
    try:
        for number, one in enumerate(chosen, 1):
            if progress:
                progress(f"claim {number} of {len(chosen)}: {one.id}")
            claims.append(
                AuditedClaim(one.id, one.section, one.place, one.statement, one.printed, one.compute())
            )
        for part, name in models:
            bounds.append(min_cut.theorem_bounds(part, name))
    except KeyboardInterrupt:
        reason = f"The audit was interrupted after {len(claims)} of {len(chosen)} claims."
        return Audit(tuple(claims), reason, Stop.INTERRUPTED, tuple(bounds))
    return Audit(tuple(claims), min_cut=tuple(bounds))


def select(claim: Names, section: Names) -> list[PublishedClaim]:
    """The claims that match one of the ids and one of the sections."""
    chosen = CLAIMS
    if claim is not None:
        names = _names(claim)
        for name in names:
            if not any(_within(one.id, name, "-") for one in CLAIMS):
                hint = _suggestion(name, [one.id for one in CLAIMS]) or "; a full audit lists the ids"
                raise InputError(f"claim: there is no claim {quoted(name)}{hint}")
        chosen = [one for one in chosen if any(_within(one.id, name, "-") for name in names)]
    if section is not None:
        numbers = _names(section)
        for number in numbers:
            if not any(_within(known, number, ".") for known in SECTIONS):
                raise InputError(
                    f"section: {quoted(number)} has no claims; these have: {', '.join(SECTIONS)}"
                )
        chosen = [one for one in chosen if any(_within(one.section, number, ".") for number in numbers)]
    if not chosen:
        raise InputError("claim and section: no claim matches both")
    return chosen


def prepare_folder(folder: PathLike) -> None:
    try:
        os.makedirs(folder, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be used as a folder: {error.strerror}") from None
    if not os.access(folder, os.W_OK):
        raise InputError(f"{folder}: cannot be written: permission denied")


def _names(given: object) -> list[str]:
    entries = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return [name.strip() for entry in entries for name in str(entry).split(",")]


def _within(full: str, start: str, separator: str) -> bool:
    return (full + separator).startswith(start + separator)


def _suggestion(name: object, known: Iterable[str]) -> str:
    close = get_close_matches(str(name)[:100], list(known), 1)
    return f"; did you mean {close[0]!r}?" if close else ""
