"""A study as one HTML page. It has no script, and its policy forbids every request to a network."""

import base64
import json
from collections.abc import Sequence
from contextlib import suppress
from html import escape as attribute
from importlib.resources import files
from typing import Any

from exactctm import __version__
from exactctm.analyses.report import Study
from exactctm.errors import InputError
from exactctm.reports import escape
from exactctm.reports import model as model_report
from exactctm.reports.blocks import Block, Bullets, Code, Phrase, Report
from exactctm.reports.plots.figures import render
from exactctm.reports.study.findings import TITLES, Basis, Finding, findings, own_report, shortfall
from exactctm.reports.study.road import assumptions, description
from exactctm.results import Plotted

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_DPI = 150  # sharp on paper, at about 80 kB a plot
_MEANINGS = {
    Basis.PROVED: "is certain for the model, and was verified in exact arithmetic.",
    Basis.ESTIMATED: "comes from simulation. Its ± is a 95% interval.",
    Basis.UNDECIDED: "means that no answer was found, which is not a no.",
}
_FOR_EVERYONE = ("reliability", "projects")  # their own reports are not folded away as detail


def page(study: Study) -> str:
    title = study.model.name or "Freeway study"
    found, plots = findings(study), _plots(study)
    alerts = [*(f"Warning: {warning}" for warning in study.model.warnings), *shortfall(study)]
    body = [
        f"<h1>{escape.html(title)}</h1>",
        *(f'<p class="alert">{escape.html(alert)}</p>' for alert in alerts),
        _section("glance", "At a glance", [*(_finding(one, linked=True) for one in found), _key(found)]),
        _road(study, plots["road"]),
        *(_part(study, part, found, plots.get(part, "")) for part in TITLES if part not in study.left_out),
        _left_out(study),
        _section("assumptions", "Assumptions", [_blocks([Bullets(assumptions(study))])]),
        f"<footer>Made by exactctm {__version__}, with seed {study.seed}.</footer>",
    ]
    head = [
        '<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        '<link rel="icon" href="data:,">',
        f"<title>{attribute(escape.terminal(title))}</title>",
        f"<style>\n{files(__package__).joinpath('page.css').read_text(encoding='utf-8')}</style>",
    ]
    lines = ["<!DOCTYPE html>", '<html lang="en">', "<head>", *head, "</head>", "<body>", *body, "</body>"]
    return "\n".join([*lines, "</html>", ""])


def _section(anchor: str, title: str, content: Sequence[str]) -> str:
    return "\n".join([f'<section id="{anchor}">', f"<h2>{title}</h2>", *filter(None, content), "</section>"])


def _blocks(blocks: Sequence[Block]) -> str:
    return Report("", blocks).html()


def _badge(basis: Basis) -> str:
    return f'<span class="badge {basis}">{basis}</span>'


def _finding(finding: Finding, linked: bool = False) -> str:
    link = f'<a href="#{finding.part}">{TITLES[finding.part]}</a> ' if linked else ""
    words = f"<span>{link}{escape.html(finding.answer)}</span>"
    return f'<p class="finding {finding.basis}">{_badge(finding.basis)}{words}</p>'


def _key(found: Sequence[Finding]) -> str:
    used = [basis for basis in Basis if any(one.basis is basis for one in found)]
    return '<p class="key">' + "<br>".join(f"{_badge(basis)} {_MEANINGS[basis]}" for basis in used) + "</p>"


def _road(study: Study, plot: str) -> str:
    detail = _detail(model_report.report(study.model, False))
    return _section("road", "The road", [_blocks([description(study.model)]), plot, detail])


def _part(study: Study, part: str, found: Sequence[Finding], plot: str) -> str:
    result = getattr(study, part)
    own = own_report(result)
    detail = _blocks(own.blocks) if part in _FOR_EVERYONE else _detail(own)
    answers = [_finding(one) for one in found if one.part == part]
    is_proved = any(one.part == part and one.basis is Basis.PROVED for one in found)
    return _section(
        part, TITLES[part], [*answers, plot, detail, _certificate(part, result) if is_proved else ""]
    )


def _detail(report: Report) -> str:
    return f"<details><summary>Technical detail</summary>{report.html()}</details>"


def _certificate(part: str, result: Any) -> str:
    name = f"{part}-certificate.json"
    address = _embedded("application/json", json.dumps(result.certificate.to_json()).encode())
    command = _blocks([Phrase(["Anyone can verify it with ", Code(f"exactctm check {name}"), "."])])
    link = f'<a download="{name}" href="{address}">Save the certificate</a>'
    return f'<div class="certificate">{link}{command}</div>'


def _left_out(study: Study) -> str:
    reasons = [f"{TITLES[part]}: {reason}." for part, reason in study.left_out.items()]
    return _section("left-out", "Left out", [_blocks([Bullets(reasons)])]) if reasons else ""


def _plots(study: Study) -> dict[str, str]:
    """By part. Where a plot fails, or Ctrl-C comes first, a sentence stands in its place."""
    results = {"road": study.model} | {part: getattr(study, part) for part in TITLES}
    plotted = {part: result for part, result in results.items() if isinstance(result, Plotted)}
    plots = dict.fromkeys(plotted, _blocks(["There is no plot, as the drawing was interrupted."]))
    with suppress(KeyboardInterrupt):
        for part, result in plotted.items():
            plots[part] = _plot(TITLES.get(part, "The road"), result)
    return plots


def _plot(title: str, result: Plotted) -> str:
    try:
        figure = result.plot()
        image = _embedded("image/png", render(figure, "png", _DPI))
    except InputError as error:
        return _blocks([f"There is no plot: {error}."])
    width = f"max-width: {figure.get_figwidth():g}in"
    return f'<figure><img src="{image}" style="{width}" alt="A plot for the part “{title}”"></figure>'


def _embedded(kind: str, content: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"
