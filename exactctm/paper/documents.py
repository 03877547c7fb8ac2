"""The audit's report: its content once, and then as text, Markdown and LaTeX."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby

from exactctm.paper.claims import SECTIONS
from exactctm.paper.entries import Entry
from exactctm.paper.findings import MEANINGS
from exactctm.reports import escape
from exactctm.reports.blocks import Table, count

TITLE = "Findings on Jin and Amin's paper"
_SOURCE = (
    'These are the claims of L. Jin and S. Amin, "Analysis of a Stochastic Switching Model of Freeway '
    'Traffic Incidents" (IEEE TAC 64, 2019), recomputed in exact arithmetic. Sections and printed values '
    "follow the source of the preprint, arXiv 1601.00204; the journal's text was not compared."
)
NOTATION = (
    "A computed a..b is a proved bracket, rounded outward, and ≈ marks an optimum found by search. Several "
    "refuted claims share one cause. Section 4 does not state β_1, so it is audited twice, for 1 and for "
    "3/4, with J = 2 r_1 + r_2 and r_2 ≤ 3000. Stable and unstable refer to E exp(θ|N|) for some θ > 0, "
    "where |N| is the number of vehicles."
)
_USAGE = """\
```sh
exactctm audit                          # every claim, as text
exactctm audit --section 3.2            # one section; 4 means 4.1 to 4.3
exactctm audit --claim case1-jmax       # one claim, or all whose ids start so, with the evidence
exactctm audit --format latex           # or text, json (also --json), markdown
exactctm audit --certificates proofs    # then: exactctm check proofs/case1-beta1.json
exactctm audit --out docs/findings.md   # writes this page; the file's name picks the format
```

The whole audit takes under a minute, nearly all in section 4. After Ctrl-C the report holds the
finished claims, and `reason` says so.

`exactctm.audit(claim=None, section=None)` returns an `Audit`, with `claims`,
`counts`, `render(format)` and `save_certificates(folder)`. `result["theorem1"]` is one claim. Its attributes
are its keys in JSON: `id`, `section`, `place`, `statement`, `printed`, `computed`, `status`,
`counterexample`, `basis`, `note` and `certificates`."""
# Each conclusion of the paper, with the claims that decide it.
CONCLUSIONS = {
    "Theorem 1, the necessary condition": "theorem1",
    "Theorem 2, for a small θ and no overflowing ramp": "theorem2-small-exponent",
    "Theorem 2 and Example 2, for the printed exponent θ = 1": "theorem2-as-printed example2-as-printed",
    "Proposition 1, apart from overflowing ramps and exact ties": (
        "proposition1-no-overflow proposition1-no-ties"
    ),
    "Proposition 1, for every inflow": "proposition1-invariant proposition1-attracting",
    "Proposition 2: a smaller box is sharper": "proposition2-necessary proposition2-sufficient",
    "Spillback can make a road with spare capacity unstable": "spillback-instability",
    "Example 1 is unstable, and Example 2 is stable for a small θ": "example1-verdict example2-verdict",
    "The variants have smaller ambiguous regions": "ambiguous-order-beta1 ambiguous-order-beta075",
    "Variant 2 has none, if its jam density doubles too": "variant2-wide-beta1 variant2-wide-beta075",
    "Doubling ΔF costs more throughput than doubling λ": (
        "intensity-over-frequency-beta1 intensity-over-frequency-beta075"
    ),
    "Correlation between incidents changes throughput": "correlation-order-beta1 correlation-order-beta075",
    "The baseline's J_max lies within its printed bounds": "baseline-jmax-beta1 baseline-jmax-beta075",
    "Case 1's J_max lies within its printed bounds": "case1-jmax-beta1 case1-jmax-beta075",
    "Case 2's J_max lies within its printed bounds": "case2-jmax-beta1 case2-jmax-beta075",
}
_SYMBOLS = {
    "β": r"\beta", "γ": r"\gamma", "Γ": r"\Gamma", "λ": r"\lambda", "θ": r"\theta", "Δ": r"\Delta",
    "𝓡": r"\mathcal{R}", "𝓕": r"\mathcal{F}", "∞": r"\infty", "×": r"\times", "≈": r"{\approx}",
    "≤": r"\le", "≥": r"\ge", "<": "<", ">": ">", "|": "|",
}  # fmt: skip
_MATHEMATICS = re.compile(rf"((?<!\w)[A-Za-zβγΓ]_(?:max|\w)(?!\w)|[{''.join(_SYMBOLS)}])")
_PREAMBLE = r"""\documentclass[10pt]{article}
\usepackage[a4paper,margin=2cm]{geometry}
\usepackage{array,longtable}
\newcolumntype{L}[1]{>{\raggedright\arraybackslash}p{#1\linewidth}}
\setlength{\parindent}{0pt}\setlength{\parskip}{4pt}\setlength{\tabcolsep}{4pt}\raggedright
\setlength{\extrarowheight}{2pt}
\newcommand{\room}{\par\ifdim\dimexpr\pagegoal-\pagetotal\relax<4cm\newpage\fi}
\begin{document}"""


def headline(entries: Sequence[Entry]) -> str:
    counts = Counter(entry.status for entry in entries)
    shares = ", ".join(f"{counts[status]} {status}" for status in MEANINGS if counts[status])
    return f"AUDIT: {count(len(entries), 'claim')}" + (f": {shares}" if shares else "")


def conclusions(entries: Sequence[Entry]) -> Table:
    """Those conclusions of which every claim was audited."""
    by_id, rows = {entry.id: entry.status for entry in entries}, []
    for conclusion, ids in CONCLUSIONS.items():
        if by_id.keys() >= set(ids.split()):
            stands = [name for name in ids.split() if by_id[name] in ("confirmed", "rounded")]
            falls = [name for name in ids.split() if by_id[name] == "refuted"]
            if falls:
                outcome = "depends on β_1" if stands and "-beta" in ids else "refuted"
            else:
                outcome = "stands" if stands == ids.split() else "open"
            rows.append([conclusion, outcome])
    return Table(["conclusion", "outcome"], rows)


def sections(entries: Sequence[Entry]) -> Iterator[tuple[str, list[Entry]]]:
    for section, group in groupby(entries, lambda entry: entry.section):
        yield f"Section {section}: {SECTIONS[section]}", list(group)


def remarks(entry: Entry) -> str:
    """The evidence for a claim, in words."""
    files = ", ".join(entry.certificates)
    parts = [entry.counterexample, entry.basis and f"Rests on {entry.basis}.", entry.note]
    return " ".join(filter(None, [*parts, files and f"Certificate{'s' * (',' in files)}: {files}."]))


def _legend() -> Table:
    return Table(["status", "meaning"], list(MEANINGS.items()))


def _claims(entries: Sequence[Entry]) -> Table:
    rows = [[e.id, f"{e.statement} ({e.place})", e.printed, e.computed, e.status] for e in entries]
    return Table(["claim", "statement", "printed", "computed", "status"], rows)


def _opening(entries: Sequence[Entry], reason: str | None) -> str:
    return headline(entries).removeprefix("AUDIT: ") + "." + (f" {reason}" if reason else "")


def markdown(entries: Sequence[Entry], reason: str | None) -> str:
    def table(content: Table) -> str:
        rows = [content.header, ["---"] * len(content.header), *content.rows]
        return "\n".join("| " + " | ".join(map(escape.markdown, row)) + " |" for row in rows)

    parts = [f"# {TITLE}", _SOURCE, _opening(entries, reason)]
    if (summary := conclusions(entries)).rows:
        parts += ["## Which conclusions stand", table(summary)]
    parts += ["## Running the audit", _USAGE, table(_legend()), escape.markdown(NOTATION)]
    for heading, group in sections(entries):
        notes = [f"- `{entry.id}`: {escape.markdown(words)}" for entry in group if (words := remarks(entry))]
        parts += [f"## {heading}", table(_claims(group)), "\n".join(notes)]
    return "\n\n".join(filter(None, parts)) + "\n"


def _tex(text: str) -> str:
    def mathematics(token: str) -> str:
        letter, _, index = token.partition("_")
        return "$" + _SYMBOLS.get(letter, letter) + {"": "", "max": r"_{\max}"}.get(index, f"_{index}") + "$"

    pieces = _MATHEMATICS.split(re.sub(r'"(.*?)"', r"``\1''", text))
    return "".join(mathematics(x) if j % 2 else escape.latex(x) for j, x in enumerate(pieces)).replace(
        "$$", " "
    )


def latex(entries: Sequence[Entry], reason: str | None) -> str:
    """A whole document for pdflatex."""

    def table(content: Table, *widths: float) -> str:
        header, *rows = (" & ".join(map(_tex, row)) + r" \\[3pt]" for row in (content.header, *content.rows))
        columns = "".join(f"L{{{width}}}" for width in widths)
        top = rf"{{\small\begin{{longtable}}{{{columns}}}\hline {header} \hline\endhead"
        return "\n".join([top, *rows, r"\hline\end{longtable}}"])

    parts = [_PREAMBLE, rf"\section*{{{TITLE}}}", _tex(_SOURCE), _tex(_opening(entries, reason))]
    if (summary := conclusions(entries)).rows:
        parts.append(table(summary, 0.7, 0.25))
    parts += [table(_legend(), 0.2, 0.75), _tex(NOTATION)]
    for heading, group in sections(entries):
        parts += [rf"\room\subsection*{{{heading}}}", table(_claims(group), 0.19, 0.29, 0.15, 0.15, 0.13)]
        parts += [rf"{{\small\textbf{{{e.id}}}: {_tex(words)}\par}}" for e in group if (words := remarks(e))]
    return "\n\n".join([*parts, r"\end{document}"]) + "\n"
