"""Certificates that the checker has accepted, and checking anyone else's."""

import json
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, TypeVar

from exactctm import checker
from exactctm.checker import workbench
from exactctm.errors import InputError
from exactctm.io.files import PathLike, write_atomically
from exactctm.model.corridor import Model, require_model
from exactctm.model.numbers import count, quoted, to_json
from exactctm.model.road import CELL_FIELDS
from exactctm.results import Reported

AnyClaim = TypeVar("AnyClaim", bound=checker.Claim)


@dataclass(frozen=True)
class Certificate:
    """A self-contained proof. Making one runs the checker, so none holds a claim that it rejects.

    Attributes:
        statement: The claim that the checker accepted, in words.
    """

    _text: str = field(repr=False)
    statement: str = field(init=False)
    _claim: checker.Claim = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        claim = checker.conclude(self.to_json())
        object.__setattr__(self, "_claim", claim)
        object.__setattr__(self, "statement", claim.words())

    def to_json(self) -> dict[str, Any]:
        """The content of the certificate's file.

        Returns:
            A fresh copy, with the keys `format`, `model`, `claim` and `proof`.
        """
        return dict(json.loads(self._text))

    def save(self, path: PathLike) -> None:
        """Write the certificate as JSON, for `check` or anyone else's checker.

        Args:
            path: The file. One that exists is replaced in a single step.

        Raises:
            InputError: If the file cannot be written.
        """
        write_atomically(path, self._text + "\n")


def issue(
    model: Model, claim: Mapping[str, Any], proof: Mapping[str, Any], numbers: Mapping[str, Any] | None = None
) -> Certificate:
    """Raises `checker.Rejected` if the proof does not hold. `numbers` replaces the model's own JSON."""
    numbers = numbers or model.to_json()
    parts = {"model": numbers, "claim": to_json(claim), "proof": to_json(proof)}
    return Certificate(json.dumps({"format": checker.format_of(numbers), **parts}))


def claim_of(checked: "Certificate | Check", kind: type[AnyClaim] = checker.Claim) -> AnyClaim:  # type: ignore[assignment]
    """What the checker concluded. Without a `kind`, any claim will do, and the caller tests which it is."""
    if not isinstance(checked._claim, kind):
        raise TypeError(f"the checker accepted no {kind.__name__}")
    return checked._claim


@dataclass(frozen=True)
class Check(Reported):
    """The checker's answer about one certificate. As a condition, it is true only if `valid`.

    Attributes:
        valid: Whether the certificate proves its claim, and is about the model if one was given.
        reason: The proved claim in words, or why the certificate fails.
    """

    _shown_by = "check"

    valid: bool
    reason: str
    _content: Any = field(default=None, repr=False, compare=False)
    _claim: checker.Claim | None = field(default=None, repr=False, compare=False)

    def __bool__(self) -> bool:
        return self.valid

    def to_json(self) -> dict[str, Any]:
        """The result as `--json` prints it.

        Returns:
            `valid` and `reason`.
        """
        return {"valid": self.valid, "reason": self.reason}


def as_read(checked: Check) -> tuple[workbench.AnyCorridor, Any]:
    """A valid certificate's model as the checker read it, and its claim's JSON."""
    return workbench.read_model(checked._content["model"]), checked._content["claim"]


def check(certificate: Certificate | Mapping[str, Any] | PathLike, model: Model | None = None) -> Check:
    """Verify a certificate with the independent checker.

    Args:
        certificate: A `Certificate`, the parsed JSON of one, or the path of its file.
        model: If given, the certificate must also be about exactly this model's numbers.

    Returns:
        Whether it is valid, with its claim or its fault in words.

    Raises:
        InputError: If the file cannot be read as JSON. A certificate that is wrong raises nothing.

    >>> check({"format": 3, "model": {}, "claim": {}, "proof": {}}).reason
    'this checker reads format 1, which lists modes, and 2, which lists incidents (rule format)'
    """
    if model is not None:
        require_model(model)
    content = _content(certificate)
    try:
        claim = checker.conclude(content)
    except checker.Rejected as error:
        return Check(False, str(error))
    if model is not None and (difference := _difference(content, claim, model)):
        return Check(False, f"the certificate holds, but is not about this model: {difference}")
    return Check(True, claim.words(), content, claim)


def _content(certificate: object) -> Any:
    if isinstance(certificate, Certificate):
        return certificate.to_json()
    if isinstance(certificate, Mapping):
        return dict(certificate)
    if not isinstance(certificate, str | os.PathLike):
        raise InputError(f"expected a certificate or the path of one, not {quoted(certificate)}")
    try:
        return checker.read_json(certificate)
    except checker.Unreadable as error:
        raise InputError(str(error)) from None


def _difference(content: Any, claim: checker.Claim, model: Model) -> str | None:
    if not isinstance(claim, checker.ClaimOnRanges):
        return _difference_in_numbers(content["model"], model.to_json())
    from exactctm.model.family import claimed_family

    try:
        family = claimed_family(model, claim.ranges, content["format"])
    except InputError as error:
        return str(error)
    if difference := _difference_in_numbers(content["model"], family.numbers):
        return difference
    return None if family.agrees_with(content["claim"]) else "its entries depend on the ranges in another way"


def _difference_in_numbers(their_numbers: Any, our_numbers: Any) -> str | None:
    theirs, ours = workbench.read_model(their_numbers), workbench.read_model(our_numbers)
    if _size(theirs) != _size(ours):
        return f"it has {_size(theirs)}, not {_size(ours)}"
    for (name, their_values), (_, our_values) in zip(_vectors(theirs), _vectors(ours), strict=True):
        if len(their_values) != len(our_values):
            return f"{name} has {len(their_values)} entries there and {len(our_values)} here"
        for k, (their, our) in enumerate(zip(their_values, our_values), 1):
            if their != our:
                return f"{name}, entry {k}, is {quoted(their)} there and {quoted(our)} here"
    return None


def _size(c: workbench.AnyCorridor) -> str:
    if isinstance(c, workbench.Corridor):
        return f"{count(len(c.cells), 'cell')} and {count(len(c.modes), 'mode')}"
    overlap = "independent" if c.independent else "one at a time"
    return f"{count(len(c.cells), 'cell')} and {count(len(c.incidents), 'incident')} ({overlap})"


def _vectors(c: workbench.AnyCorridor) -> Iterator[tuple[str, Sequence[Fraction | int]]]:
    """Every number of a model, in named lists."""
    yield from zip(CELL_FIELDS, (c.length, c.v, c.w, c.jam, c.r, c.beta))
    if isinstance(c, workbench.Corridor):
        yield from ((f"capacity of mode {i}", row) for i, row in enumerate(c.capacity, 1))
        yield from ((f"rates from mode {i}", row) for i, row in enumerate(c.rates, 1))
        return
    yield "capacity", c.own_capacity
    yield "the incidents' cells", [one.cell + 1 for one in c.incidents]
    yield "the incidents' capacities", [one.capacity for one in c.incidents]
    yield "the incidents' rates", [one.rate for one in c.incidents]
    for j, one in enumerate(c.incidents, 1):
        yield f"the stages' rates of incident {j}", [rate for stage in one.stages for rate in stage]
