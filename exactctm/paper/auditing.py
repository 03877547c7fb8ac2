"""Running the paper's claims, and the result."""

import json
import os
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from exactctm.errors import InputError
from exactctm.io.files import PathLike
from exactctm.model.numbers import quoted
from exactctm.paper import documents, general, insights, two_examples
from exactctm.paper.claims import SECTIONS, Claim
from exactctm.paper.entries import Entry
from exactctm.paper.findings import MEANINGS
from exactctm.progress import Progress
from exactctm.reports.blocks import Report, Table
from exactctm.results import Reported

CLAIMS = sorted([*general.CLAIMS, *two_examples.CLAIMS, *insights.CLAIMS], key=lambda claim: claim.section)
_FEW = 8  # claims; a longer report gives the evidence of the refuted ones only
Names = str | Iterable[str] | None


@dataclass(frozen=True, repr=False)
class Audit(Reported):
    """The audited claims, by section. `reason` says why some that were asked for are missing, or is None."""

    claims: tuple[Entry, ...]
    reason: str | None = None

    def __getitem__(self, name: str) -> Entry:
        found = {entry.id: entry for entry in self.claims}
        if name not in found:
            raise InputError(f"claim: {quoted(name)} is not in this audit{_suggestion(name, found)}")
        return found[name]

    def __repr__(self) -> str:
        return f"<{documents.headline(self.claims)}>"

    @property
    def counts(self) -> dict[str, int]:
        """The number of claims of each status."""
        found = Counter(entry.status for entry in self.claims)
        return {status: found[status] for status in MEANINGS}

    def to_json(self) -> dict[str, Any]:
        return {
            "claims": [entry.to_json() for entry in self.claims],
            "counts": self.counts,
            "conclusions": {row[0]: row[1] for row in documents.conclusions(self.claims).rows},
            "reason": self.reason,
        }

    def render(self, format: str = "text") -> str:
        """The report as "text", "json", "markdown", or "latex" (a whole document)."""
        writers: dict[str, Callable[[], str]] = {
            "text": lambda: self.text() + "\n",
            "json": lambda: json.dumps(self.to_json()) + "\n",
            "markdown": lambda: documents.markdown(self.claims, self.reason),
            "latex": lambda: documents.latex(self.claims, self.reason),
        }
        if format not in writers:
            raise InputError(f"format: {quoted(format)} is not one of {', '.join(writers)}")
        return writers[format]()

    def save_certificates(self, folder: PathLike) -> list[Path]:
        """Write every certificate into the folder, which is made if need be."""
        prepare_folder(folder)
        files = {
            Path(folder, name): proof for entry in self.claims for name, proof in entry.certificates.items()
        }
        for path, certificate in files.items():
            certificate.save(path)
        return list(files)

    def _report(self, exact: bool = False) -> Report:
        blocks: list[str | Table] = [self.reason] if self.reason else []
        few = len(self.claims) <= _FEW
        for heading, group in documents.sections(self.claims):
            rows = [[entry.id, entry.status, entry.printed, entry.computed] for entry in group]
            blocks += [heading, Table(["claim", "status", "printed", "computed"], rows)]
            blocks += [
                f"{entry.id}, {entry.status}: {entry.statement} ({entry.place}). {documents.remarks(entry)}"
                for entry in group
                if few or entry.status == "refuted"
            ]
        if any(entry.section.startswith("4") for entry in self.claims):
            blocks.append(documents.NOTATION)
        if not few and (summary := documents.conclusions(self.claims)).rows:
            blocks.append(summary)
        return Report(documents.headline(self.claims), blocks)


def audit(*, claim: Names = None, section: Names = None, progress: Progress | None = None) -> Audit:
    """Recompute the claims of Jin and Amin's paper, and compare each with what is printed.

    `claim` takes ids, or their first words; `section` takes numbers such as "3.2" or "4". On Ctrl-C, the
    result holds the claims that were finished.

    >>> entry = audit(claim="example1-adjusted-capacity").claims[0]
    >>> entry.printed, entry.computed, entry.status
    ('4960', '5400', 'refuted')
    """
    chosen = select(claim, section)
    entries: list[Entry] = []
    try:
        for number, one in enumerate(chosen, 1):
            if progress:
                progress(f"claim {number} of {len(chosen)}: {one.id}")
            entries.append(Entry(one.id, one.section, one.place, one.statement, one.printed, one.compute()))
    except KeyboardInterrupt:
        return Audit(
            tuple(entries), f"The audit was interrupted after {len(entries)} of {len(chosen)} claims."
        )
    return Audit(tuple(entries))


def select(claim: Names, section: Names) -> list[Claim]:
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
