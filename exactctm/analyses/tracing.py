"""What `derive` and `sensitivity` share: from a model to the trace of its quantities."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from exactctm.errors import InputError
from exactctm.model.access import template_of
from exactctm.model.corridor import Model
from exactctm.search.theorems.varying import best_weighting, try_min_cut
from exactctm.symbolic.graph import MAX_NODES, TooLarge
from exactctm.symbolic.traces import Trace
from exactctm.symbolic.varying_nodes import has_varying_ratios
from exactctm.theory.subject import subject_of


@contextmanager
def traced(model: Model, names: Iterable[str] | None) -> Iterator[Trace]:
    """With the weights that `certify` takes. Work that outgrows every fallback becomes a refusal."""
    mean_weights = None
    if has_varying_ratios(template_of(model)) and best_weighting(whole := subject_of(model)):
        mean_weights = try_min_cut(whole).proof["weights"]
    try:
        yield Trace(model, names, mean_weights)
    except TooLarge:
        raise InputError(
            f"this is too large to follow exactly (over {MAX_NODES} operations, or a tie between formulas of "
            "very high degree); choose fewer symbols, or a model with fewer modes"
        ) from None
