"""How far the min-cut theorem reaches on each of the paper's models, beside the paper's own theorems."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from exactctm.analyses.limit import limit
from exactctm.certificates import Certificate
from exactctm.model.numbers import to_json
from exactctm.paper.workings import finished, model

# By section of the paper. Section 4 fixes no inflow, so it is taken without a ramp, and with β_1 = 1.
MODELS = {
    "3.2": {"example1": "Example 1", "example2": "Example 2"},
    "4.1": {"baseline": "baseline", "variant1": "variant 1", "variant2": "variant 2"},
    "4.3": {"case1": "Case 1", "case2": "Case 2"},
}


@dataclass(frozen=True)
class TheoremBounds:
    """What each theorem proves about the largest stable r_1 of one of the paper's models, in veh/h.

    Attributes:
        model: The name of the shipped example.
        title: The paper's name for it.
        ramp_inflow: r_2, which is held fixed.
        theorem_2: Theorem 2 proves every r_1 up to this stable. None if it proves none.
        min_cut: The same for the min-cut theorem.
        theorem_1: Theorem 1 proves every r_1 from this unstable.
        certificate: The proof of the higher of the stable bounds, and of `theorem_1`.
    """

    model: str
    title: str
    ramp_inflow: Fraction
    theorem_2: Fraction | None
    min_cut: Fraction | None
    theorem_1: Fraction | None
    certificate: Certificate = field(repr=False)

    def to_json(self) -> dict[str, Any]:
        """The attributes, for `json.dumps`.

        Returns:
            One key for each attribute. Numbers are exact text, and the certificate is the name of its file.
        """
        keys = ("model", "title", "ramp_inflow", "theorem_2", "min_cut", "theorem_1")
        return {key: to_json(getattr(self, key)) for key in keys} | {"certificate": file_name(self)}


def file_name(bounds: TheoremBounds) -> str:
    return f"{bounds.model}-min-cut.json"


def theorem_bounds(section: str, name: str) -> TheoremBounds:
    road = model(name, inflow_2=0) if section.startswith("4") else model(name)
    papers = finished(limit(road, method="paper", time_limit=math.inf))
    ours = finished(limit(road, method="min-cut", time_limit=math.inf))
    return TheoremBounds(
        model=name,
        title=MODELS[section][name],
        ramp_inflow=road.inflow[1],
        theorem_2=papers.stable_below,
        min_cut=ours.min_cut_stable_below,
        theorem_1=ours.unstable_above,
        certificate=ours.certificate,
    )
