"""What a report on the audit leads with: the conclusions, the distinct errors, and the min-cut theorem."""

from collections.abc import Iterable
from fractions import Fraction

from exactctm.paper.auditing import Audit
from exactctm.paper.summary import CONCLUSIONS, UNLIKELY_READINGS, Correction
from exactctm.reports.blocks import Block, Bullets, Code, Heading, Inline, Phrase, Table, joined
from exactctm.reports.numbers import count, shown


def overview(result: Audit) -> str:
    errors = f"{count(len(result.errors), 'distinct error')} in {count(len(result.claims), 'claim')}"
    outcomes = list(result.conclusions.values())
    if not outcomes:
        return errors
    standing = outcomes.count("stands")
    verb = "stands" if standing == 1 else "stand"
    return f"{standing} of {count(len(outcomes), 'conclusion')} {verb}; {errors}"


def summary_blocks(result: Audit) -> list[Block]:
    """A part that has nothing to say about the audited claims is left out."""
    parts = {
        "Which conclusions stand": _conclusions(result),
        "The errors": _errors(result),
        "Differences that are not counted as errors": _other_differences(result),
        "The min-cut theorem on the paper's models": _min_cut(result),
    }
    return [block for title, blocks in parts.items() if blocks for block in (Heading(title), *blocks)]


def _conclusions(result: Audit) -> list[Block]:
    rows = []
    for conclusion, outcome in result.conclusions.items():
        ids = set(CONCLUSIONS[conclusion])
        causes = [f"error {n}" for n, error in enumerate(result.errors, 1) if ids.intersection(error.claims)]
        rows.append([conclusion, outcome, ", ".join(causes)])
    rows.sort(key=lambda row: row[1] != "stands")
    if not rows:
        return []
    if not any(causes for _, _, causes in rows):
        return [Table(["conclusion", "outcome"], [row[:2] for row in rows], widths=(0.7, 0.2))]
    return [Table(["conclusion", "outcome", "because of"], rows, widths=(0.6, 0.15, 0.17))]


def _errors(result: Audit) -> list[Block]:
    if not result.errors:
        return []
    rows = [
        [f"{number}", f"{error.summary}.", error.size, _change(error)]
        for number, error in enumerate(result.errors, 1)
    ]
    header = ["", "error", "size", "does a conclusion change?"]
    spoilt = [Phrase([f"Error {n}: ", _ids(error.claims), "."]) for n, error in enumerate(result.errors, 1)]
    return [
        "Each is given once, however many claims it spoils. The gravest come first.",
        Table(header, rows, widths=(0.02, 0.3, 0.25, 0.34)),
        "These claims hold the evidence:",
        Bullets(spoilt),
    ]


def _change(error: Correction) -> str:
    if not error.changes_conclusion:
        return f"No. {error.effect}"
    return f"Yes. {error.effect}" if error.kind == "theorem" else error.effect


def _other_differences(result: Audit) -> list[Block]:
    def having(status: str) -> list[str]:
        return [claim.id for claim in result.claims if claim.status == status]

    items = []
    for reading, ids in UNLIKELY_READINGS.items():
        if failing := [name for name in ids if name in having("refuted")]:
            items.append(
                Phrase([f"Refuted only under the unlikely reading that {reading}: ", _ids(failing), "."])
            )
    if misprints := having("misprint"):
        items.append(Phrase(["Misprints, whose correction is evident: ", _ids(misprints), "."]))
    if others := having("not-reproduced"):
        items.append(Phrase(["Figures that we obtain otherwise, with no disproof: ", _ids(others), "."]))
    return [Bullets(items)] if items else []


def _min_cut(result: Audit) -> list[Block]:
    if not result.min_cut:
        return []
    rows = [
        [x.title, shown(x.ramp_inflow), *map(_whole, (x.theorem_2, x.min_cut, x.theorem_1))]
        for x in result.min_cut
    ]
    header = ["model", "r_2", "Theorem 2: stable below", "min-cut: stable below", "Theorem 1: unstable above"]
    return [
        "The min-cut theorem is not in the paper. It says that a road is stable if the spare capacity of its "
        "tightest cell is positive on average, and it proves all that Theorem 2 proves. The table gives each "
        "theorem's bound on the largest stable r_1, to the nearest vehicle an hour. Section 4's models are "
        "taken with β_1 = 1 and no ramp inflow.",
        Table(header, rows, widths=(0.11, 0.06, 0.24, 0.23, 0.27)),
    ]


def _whole(value: Fraction | None) -> str:
    return "none" if value is None else shown(Fraction(round(value)))


def _ids(names: Iterable[str]) -> Inline:
    return joined(", ", map(Code, names))
