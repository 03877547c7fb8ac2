"""The audit in words: a report for the terminal, and a longer document for Markdown and LaTeX."""

import json
from collections.abc import Iterator, Sequence
from itertools import groupby

from exactctm.paper.audited import AuditedClaim
from exactctm.paper.auditing import Audit
from exactctm.paper.findings import MEANINGS
from exactctm.paper.published import SECTIONS
from exactctm.reports.audit_summary import overview, summary_blocks
from exactctm.reports.blocks import Block, Bullets, Code, Heading, Listing, Phrase, Report, Table
from exactctm.reports.numbers import count

_FEW = 8  # claims; a report on so few gives all their evidence, and no summary
_TITLE = "Findings on Jin and Amin's paper"
_SOURCE = (
    'These are the claims of L. Jin and S. Amin, "Analysis of a Stochastic Switching Model of Freeway '
    'Traffic Incidents" (IEEE TAC 64, 2019), recomputed in exact arithmetic. Sections and printed values '
    "follow the source of the preprint, arXiv 1601.00204; the journal's text was not compared."
)
_NOTATION = (
    "The symbols are the paper's. |N| is the number of vehicles, and a road counts as stable if the average "
    "of E exp(θ|N|) is bounded for some θ > 0. J_max is the greatest stable value of the throughput "
    "J = 2 r_1 + r_2, with r_2 ≤ 3000. Section 4 does not state the mainline ratio β_1, so it is audited for "
    "1, the likelier reading, and for 3/4. A computed a..b is a proved bracket, and ≈ marks an optimum that "
    "a search found."
)
_COMMANDS = """\
exactctm audit                          # every claim, as text
exactctm audit --section 3.2            # one section; 4 means 4.1 to 4.3
exactctm audit --claim case1-jmax       # the claims whose ids start so, with their evidence
exactctm audit --format latex           # or text, json (also --json), markdown
exactctm audit --certificates proofs    # then: exactctm check proofs/case1-beta1.json
exactctm audit --out docs/findings.md   # writes this page; the file's name picks the format"""
_PYTHON = """\
result = exactctm.audit(section="3.2")
result.conclusions, result.errors, result.min_cut, result.counts
result["example1-box"].computed  # one of result.claims
result.render("markdown"), result.save_certificates("proofs")"""


def report(result: Audit, exact: bool) -> Report:
    few = len(result.claims) <= _FEW
    blocks: list[Block] = [result.reason] if result.reason else []
    if not few:
        blocks += [*summary_blocks(result), Heading("Claim by claim"), f"There are {tally(result)}."]
    for heading, claims in _sections(result.claims):
        rows = [[claim.id, claim.status, claim.printed, claim.computed] for claim in claims]
        blocks += [Heading(heading), Table(["claim", "status", "printed", "computed"], rows)]
        if few:
            blocks += [f"{x.id}, {x.status}: {x.statement} ({x.place}). {_evidence(x)}" for x in claims]
        else:
            blocks.append(_notes([claim for claim in claims if claim.status == "refuted" or claim.basis]))
    if any(claim.section.startswith("4") for claim in result.claims):
        blocks.append(_NOTATION)
    return Report(f"AUDIT: {tally(result) if few else overview(result)}", blocks)


def render(result: Audit, form: str) -> str:
    if form == "json":
        return json.dumps(result.to_json()) + "\n"
    if form == "text":
        return result.text() + "\n"
    if form == "markdown":
        return _document(result, _usage()).markdown()
    return _document(result, []).latex() + "\n"


def tally(result: Audit) -> str:
    shares = ", ".join(f"{number} {status}" for status, number in result.counts.items() if number)
    claims = count(len(result.claims), "claim")
    return f"{claims}: {shares}" if shares else claims


def _document(result: Audit, usage: list[Block]) -> Report:
    blocks: list[Block] = [
        _SOURCE,
        *filter(None, [result.reason]),
        _NOTATION,
        *summary_blocks(result),
        *usage,
    ]
    legend = Table(["status", "meaning"], list(MEANINGS.items()), widths=(0.2, 0.7))
    blocks += [Heading("Claim by claim"), f"There are {tally(result)}.", legend]
    for heading, claims in _sections(result.claims):
        rows = [[x.id, f"{x.statement} ({x.place})", x.printed, x.computed, x.status] for x in claims]
        header = ["claim", "statement", "printed", "computed", "status"]
        blocks += [Heading(heading, 2), Table(header, rows, (0.19, 0.29, 0.15, 0.15, 0.13)), _notes(claims)]
    return Report(_TITLE, blocks)


def _usage() -> list[Block]:
    return [
        Heading("Running the audit"),
        Listing(_COMMANDS, "sh"),
        "The report is the same on every run. Its brackets are stated in round numbers, and each run finds "
        "their proofs anew and has the checker verify them. After Ctrl-C, the report holds the claims that "
        "were finished, and says so.",
        "In Python, the result has the keys of the JSON as its attributes:",
        Listing(_PYTHON, "python"),
    ]


def _sections(claims: Sequence[AuditedClaim]) -> Iterator[tuple[str, list[AuditedClaim]]]:
    for section, group in groupby(claims, lambda claim: claim.section):
        yield f"Section {section}: {SECTIONS[section]}", list(group)


def _notes(claims: Sequence[AuditedClaim]) -> Bullets:
    return Bullets([Phrase([Code(x.id), f": {words}"]) for x in claims if (words := _evidence(x))])


def _evidence(claim: AuditedClaim) -> str:
    parts = [claim.counterexample, claim.basis and f"Rests on {claim.basis}.", claim.note]
    if files := list(claim.certificates):
        parts.append(f"{'Certificate' if len(files) == 1 else 'Certificates'}: {', '.join(files)}.")
    return " ".join(filter(None, parts))
