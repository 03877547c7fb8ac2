"""A study in a few lines, and as a whole page."""

from exactctm.analyses.report import Study
from exactctm.reports.blocks import Block, Report, Table
from exactctm.reports.study.document import page
from exactctm.reports.study.findings import TITLES, findings, shortfall

__all__ = ["page", "report"]


def report(study: Study, exact: bool) -> Report:
    rows = [[TITLES[one.part], one.basis, one.answer] for one in findings(study)]
    rows += [[TITLES[part], "left out", reason] for part, reason in study.left_out.items()]
    blocks: list[Block] = [
        Table(["part", "basis", "answer"], rows, widths=[0.14, 0.1, 0.7]),
        *shortfall(study),
    ]
    return Report(f"Study of {study.model.name or 'the road'}", blocks)
