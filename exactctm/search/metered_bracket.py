"""The bracket on inflow_1 of a road with constant demand and meters."""

from fractions import Fraction

from exactctm.search.bracket import Bracket
from exactctm.search.theorems.axis import Bound
from exactctm.search.theorems.guides import with_first_inflow
from exactctm.search.theorems.overload import least_unstable, try_overload
from exactctm.search.theorems.varying import greatest_stable


class MeteredBracket(Bracket):
    """The paper's theorems assume open ramps, so they prove nothing here."""

    def apply_theorems(self, ceiling: Fraction | None = None) -> None:
        assert self.cell == 0 and self.whole.schedule is None
        if unstable := least_unstable(self.whole, with_first_inflow):
            inflow, proof = unstable
            growth = try_overload(with_first_inflow(self.whole, inflow)).growth
            self.offer(Bound(inflow, proof, threshold=inflow - growth), stable=False)
        if stable := greatest_stable(self.whole, with_first_inflow):
            self.cut_stable = Bound(*stable)
            self.offer(self.cut_stable, stable=True)
