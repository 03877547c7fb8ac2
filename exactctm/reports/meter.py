"""The report of `meter`: the verdict, the brackets with and without meters, the rates and the assumptions."""

from fractions import Fraction

from exactctm.analyses.limit import relative_width
from exactctm.analyses.meter import Metering
from exactctm.model.numbers import rounded
from exactctm.reports.blocks import Block, Bullets, Report, Table
from exactctm.reports.limit import held_values
from exactctm.reports.numbers import bound_text, count, percent, shown, unstable_from

MEANINGS = {
    "stabilizable": "metering can keep the queues bounded",
    "unstabilizable": "no metering can keep the queues bounded",
    "undecided": "it is not proved whether metering can keep the queues bounded",
}
_MEETING = Fraction(1, 10**5)  # a bracket this narrow is one number, to the digits that are printed
_MOST_RAMPS, _MOST_MODES = 40, 6  # in the table of rates; --exact lists them all


def report(result: Metering, exact: bool) -> Report:
    blocks: list[Block] = [_ramps(result), _brackets(result, exact), _gain(result, exact)]
    blocks += held_values(result.model)
    if result.reason is not None:
        blocks.append(f"{'Not all was found' if result.reached else 'There is no verdict'}: {result.reason}.")
    blocks += _rates(result, exact)
    blocks += ["The stable side assumes:", Bullets(result.assumptions)]
    blocks.append("The unstable side holds for every control of the ramps.")
    return Report(f"{result.verdict.upper()}: {MEANINGS[result.verdict]}", blocks)


def _ramps(result: Metering) -> str:
    ramps = len(result.least_rates)
    if not ramps:
        return "The road has no on-ramp, so there is nothing to meter."
    if result.model.meters:
        return (
            f"This is for the model's {count(ramps, 'metered ramp')}, never held below the least rate given."
        )
    return f"This is for a meter on every on-ramp ({ramps} in all), each free to close its ramp."


def _brackets(result: Metering, exact: bool) -> Table:
    without = result.unmetered
    brackets = [
        ("inflow_1, best metering", result.stable_below, result.unstable_above),
        ("inflow_1, no meters", without.stable_below, without.unstable_above),
        ("all demand times, best metering", result.factor_stable_below, result.factor_unstable_above),
    ]
    rows = [
        [name, bound_text(low, exact, "down"), unstable_from(high, exact)] for name, low, high in brackets
    ]
    return Table([result.model.name, "stable up to", "unstable from"], rows)


def _gain(result: Metering, exact: bool) -> str:
    low, high = result.stable_below, result.unstable_above
    sentences = [f"The present inflow_1 is {shown(result.model.inflow[0], exact)} veh/h."]
    if high == 0:
        return f"{sentences[0]} The ramps alone overload the road, so no inflow_1 is stable, metered or not."
    width = relative_width(low, high)
    if low is not None and high is not None and width is not None and width < _MEETING:
        sentences.append(f"Both proofs put the metered limit at {shown(rounded((low + high) / 2, 6))} veh/h.")
    if (gain := result.gain) is not None:
        base = result.unmetered.unstable_above
        share = f" ({percent(gain / base, 'down')})" if base and base > 0 else ""
        sentences.append(f"Metering is proved to add at least {shown(gain, exact, 'down')} veh/h{share}.")
    elif (most := result.greatest_gain) is not None:
        sentences.append(
            f"The brackets overlap, so no gain is proved; it is at most {shown(most, exact, 'up')} veh/h."
        )
        if not result.unmetered.reached and result.unmetered.reason:
            more = " --method auto searches further." if _could_search(result) else ""
            sentences.append(f"The one without meters is wide, as {result.unmetered.reason}.{more}")
    return " ".join(sentences)


def _could_search(result: Metering) -> bool:
    return result.model.listed and result.unmetered.stop == "method"


def _rates(result: Metering, exact: bool) -> list[Block]:
    if result.verdict == "stabilizable" and not result.model.listed:
        return ["The rates go by mode, and this model has too many modes to list, so none are shown."]
    if not result.rates:
        return []
    model = result.model
    cells, modes = list(result.rates), list(model.mode_names)
    shown_cells, shown_modes = (cells, modes) if exact else (cells[:_MOST_RAMPS], modes[:_MOST_MODES])
    rows = [
        [
            str(cell),
            shown(model.inflow[cell - 1], exact),
            *(shown(result.rates[cell][mode], exact) for mode in shown_modes),
        ]
        for cell in shown_cells
    ]
    blocks: list[Block] = [
        "These rates, in veh/h, are proved stable, but are not chosen for low delay. --out saves them.",
        Table(["ramp at cell", "demand", *shown_modes], rows),
    ]
    if (shown_cells, shown_modes) != (cells, modes):
        blocks.append(f"--exact lists all {count(len(cells), 'ramp')} in all {count(len(modes), 'mode')}.")
    return blocks
