"""The proof of a bound on delay. `theory.delay_queue` defines the terms."""

from fractions import Fraction

from exactctm.progress import Budget
from exactctm.search.delay_offsets import short_offsets, widest_drain
from exactctm.theory.delay import best_shift, delay_bound
from exactctm.theory.subject import Proof, Subject


class DelaySearch:
    """`queue` is the fluid queue with the least bound on the mean, of those that are tried."""

    def __init__(self, whole: Subject[Fraction]) -> None:
        self.whole = whole
        self.queue = whole.short_queue()
        self._own_drain = False
        if drain := widest_drain(self.queue):
            wider = whole.short_queue(drain)
            if wider.margin > 0 and (self.queue.margin <= 0 or delay_bound(wider) < delay_bound(self.queue)):
                self.queue, self._own_drain = wider, True

    def mean_proof(self) -> Proof | None:
        """A proof without a tail, whose level follows from the mean. None if the queue has no margin."""
        queue = self.queue
        if queue.least_spare >= 0 and queue.drain > 0:
            return {"method": "no-queue"}
        if (offsets := short_offsets(queue)) is None:
            return None
        if len(queue.chains) == 1:
            shift = best_shift(queue.chains[0], queue.drain, offsets[0])
            offsets = [[offset - shift for offset in offsets[0]]]
        proof: Proof = {"method": "fluid-queue", "offsets": offsets, **self.whole.evidence}
        if self._own_drain:
            proof["drain"] = queue.drain
        return proof

    def tail(self, share: Fraction, budget: Budget) -> Proof | None:
        """What goes under the key `tail` of a proof by the fluid queue."""
        from exactctm.search.delay_tail import tail_witness  # loads numpy

        return tail_witness(self.queue, share, budget)
