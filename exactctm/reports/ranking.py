"""A ranking of sensitivities in words."""

from collections.abc import Sequence
from fractions import Fraction

from exactctm.analyses.derivatives import Ranking, Sensitivity, caution, effect
from exactctm.reports.blocks import Block, Report, Table
from exactctm.reports.numbers import count, shown

_SHORT_TABLE = 20  # rows


def report(ranking: Ranking, exact: bool) -> Report:
    if ranking.value is None:
        return Report(f"{ranking.of} has no sensitivities: it is {ranking.reason}")
    rows = [row for row in ranking.rows if any(effect(row))]
    derived = [row for row in ranking.derived if any(effect(row))]
    # Absent ramps, at the edge of their range, would bury the rest of a long corridor's table.
    at_edge = {row.wrt for row in rows if any(side.status == "outside" for side in row.sides.values())}
    folded = at_edge if len(rows) > _SHORT_TABLE and len(at_edge) < len(rows) and not exact else set()
    blocks: list[Block] = [caution(ranking)]
    if rows:
        blocks += [_key(ranking), _table([row for row in rows if row.wrt not in folded], exact)]
    if folded:
        blocks.append(f"--exact also lists {count(len(folded), 'value')} that can move one way only.")
    if idle := len(ranking.rows) - len(rows):
        values = count(idle, "other value" if rows else "value")
        blocks.append(f"No first-order effect on {ranking.of}: {values}, which may still matter to the road.")
    if ranking.demand and any(effect(ranking.demand)):
        blocks += ["All inflows together:", _table([ranking.demand], exact)]
    if derived:
        blocks.append("These are defined from the values above, which already count their effect:")
        blocks.append(_table(derived, exact))
    return Report(f"{ranking.of} = {shown(ranking.value, exact)}: sensitivities by elasticity", blocks)


def _key(ranking: Ranking) -> str:
    if not ranking.value:
        return f"Elasticity is undefined where {ranking.of} is 0, so the order is by |value × derivative|."
    return (
        f"Elasticity is the percentage by which {ranking.of} rises when a value rises by 1%, to first order."
    )


def _table(rows: Sequence[Sensitivity], exact: bool) -> Table:
    def pair(left: Fraction | None, right: Fraction | None) -> str:
        values = [left] if left == right else [left, right]
        return " | ".join("-" if value is None else shown(value, exact, digits=4) for value in values)

    def remark(row: Sensitivity) -> str:
        notes = [f"{n} {side.describe(exact)}" for n, side in row.sides.items() if side.derivative is None]
        if not notes and row.left != row.right:
            notes.append("kink")
        if row.defined_from:
            notes.append(f"from {', '.join(row.defined_from)}")
        return "; ".join(notes)

    def entries(row: Sensitivity) -> list[str]:
        elasticity = pair(row.left_elasticity, row.right_elasticity)
        return [row.wrt, shown(row.at, exact), elasticity, pair(row.left, row.right), remark(row)]

    header = ["name", "value", "elasticity", "derivative", "(left | right where they differ)"]
    return Table(header, list(map(entries, rows)))
