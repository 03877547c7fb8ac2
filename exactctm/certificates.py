"""Certificates that the checker has accepted, and checking anyone else's."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from exactctm import checker
from exactctm.checker import workbench
from exactctm.errors import InputError
from exactctm.io.files import PathLike, write_atomically
from exactctm.model.corridor import Model, require_model
from exactctm.model.numbers import quoted, to_json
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
    numbers, claim = numbers or model.to_json(), to_json(claim)
    parts = {"model": numbers, "claim": claim, "proof": to_json(proof)}
    return Certificate(json.dumps({"format": checker.format_of(numbers, claim), **parts}))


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
        model: The model that it had to be about, or None.
        content: The JSON of a valid certificate, or None.
    """

    _shown_by = "check"

    valid: bool
    reason: str
    model: Model | None = field(default=None, repr=False, compare=False)
    content: Any = field(default=None, repr=False, compare=False)
    _claim: checker.Claim | None = field(default=None, repr=False, compare=False)

    def __bool__(self) -> bool:
        return self.valid

    def to_json(self) -> dict[str, Any]:
        """The result as `--json` prints it.

        Returns:
            `valid` and `reason`, and the model's `warnings`.
        """
        return self._json({"valid": self.valid, "reason": self.reason})


def check(certificate: Certificate | Mapping[str, Any] | PathLike, model: Model | None = None) -> Check:
    """Verify a certificate with the independent checker.

    Args:
        certificate: A `Certificate`, the parsed JSON of one, or the path of its file.
        model: If given, the certificate must also be about exactly this model's numbers.

    Returns:
        Whether it is valid, with its claim or its fault in words.

    Raises:
        InputError: If the file cannot be read as JSON. A certificate that is wrong raises nothing.

    >>> from exactctm import certify, example
    >>> check(certify(example("example1")).certificate, example("example2")).reason
    'the certificate holds, but is not about this model: inflow, entry 1, is 4320 there and 3600 here'
    """
    if model is not None:
        require_model(model, day=True, meters=True)
    content = _content(certificate)
    try:
        claim = checker.conclude(content)
    except checker.Rejected as error:
        return Check(False, str(error), model)
    if model is not None and (difference := _difference(content, claim, model)):
        return Check(False, f"the certificate holds, but is not about this model: {difference}", model)
    return Check(True, claim.words(), model, content, claim)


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
        return _first_difference(content["model"], model.to_json(), "")
    from exactctm.model.family import claimed_family

    road = {key: value for key, value in content["model"].items() if key not in ("day", "meters")}
    try:
        family = claimed_family(model, claim.ranges, checker.format_of(road))
    except InputError as error:
        return str(error)
    if difference := _first_difference(content["model"], family.numbers, ""):
        return difference
    return None if family.agrees_with(content["claim"]) else "its entries depend on the ranges in another way"


def _first_difference(theirs: Any, ours: Any, place: str) -> str | None:
    """Between two models' JSON. It knows no key by name, so none can be forgotten."""
    if theirs == ours:
        return None
    if isinstance(theirs, dict) and isinstance(ours, dict):
        if key := min(theirs.keys() ^ ours.keys(), default=None):
            return f"{place}{key} is given {'there but not here' if key in theirs else 'here but not there'}"
        pairs = [(theirs[key], ours[key], key) for key in ours]
    elif isinstance(theirs, list) and isinstance(ours, list):
        if len(theirs) != len(ours):
            return f"{place}the entries number {len(theirs)} there and {len(ours)} here"
        pairs = list(zip(theirs, ours, (f"entry {k + 1}" for k in range(len(ours)))))
    elif isinstance(theirs, list) or isinstance(ours, list):  # one number may stand for a whole list
        size = len(theirs if isinstance(theirs, list) else ours)
        theirs, ours = (one if isinstance(one, list) else [one] * size for one in (theirs, ours))
        return _first_difference(theirs, ours, place)
    else:
        their, our = exact_numbers([theirs, ours])
        return None if their == our else f"{place}is {quoted(their)} there and {quoted(our)} here"
    found = (_first_difference(their, our, f"{place}{part}, ") for their, our, part in pairs)
    return next(filter(None, found), None)


def exact_numbers(value: Any) -> Any:
    """Part of an accepted certificate, with each number as the checker reads it. Words stay as they are."""
    if isinstance(value, dict):
        return {key: exact_numbers(entry) for key, entry in value.items()}
    if isinstance(value, list):
        return list(map(exact_numbers, value))
    return value if value is None or str(value).isalpha() else workbench.number(value, "a number")
