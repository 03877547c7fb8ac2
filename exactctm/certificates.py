"""Certificates that the checker has accepted, and checking anyone else's."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from exactctm import checker
from exactctm.checker.corridor import read_corridor
from exactctm.errors import InputError
from exactctm.io.files import PathLike, write_atomically
from exactctm.model.access import template_of
from exactctm.model.corridor import Model, require_model
from exactctm.model.family import definitions, family
from exactctm.model.numbers import quoted, to_json
from exactctm.reports.blocks import Report, Table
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


def issue(model: Model, claim: Mapping[str, Any], proof: Mapping[str, Any]) -> Certificate:
    """Raises `checker.Rejected` if the proof does not hold."""
    numbers = model.to_json()
    parts = {"model": numbers, "claim": to_json(claim), "proof": to_json(proof)}
    return Certificate(json.dumps({"format": checker.format_of(numbers), **parts}))


def claim_of(checked: "Certificate | Check", kind: type[AnyClaim] = checker.Claim) -> AnyClaim:  # type: ignore[assignment]
    """What the checker concluded. Without a `kind`, any claim will do, and the caller tests which it is."""
    if not isinstance(checked._claim, kind):
        raise TypeError(f"the checker accepted no {kind.__name__}")
    return checked._claim


@dataclass(frozen=True)
class Check(Reported):
    """`reason` is the proved claim in words, or why the certificate fails. True only if `valid`."""

    valid: bool
    reason: str
    _content: Any = field(default=None, repr=False, compare=False)
    _claim: checker.Claim | None = field(default=None, repr=False, compare=False)

    def __bool__(self) -> bool:
        return self.valid

    def to_json(self) -> dict[str, Any]:
        return {"valid": self.valid, "reason": self.reason}

    def _report(self, exact: bool = False) -> Report:
        if not self.valid:
            return Report("REJECTED", [self.reason])
        c = read_corridor(self._content["model"])
        cells = {"length": c.length, "free_flow_speed": c.v, "wave_speed": c.w, "jam_density": c.jam}
        model = Model(**cells, inflow=c.r, mainline_ratio=c.beta, capacity=c.capacity, rates=c.rates)  # type: ignore[arg-type]
        heading = "The model, as the checker read it:"
        blocks = [self.reason, heading, *model._report(exact).blocks]
        if (claim := self._content["claim"]).get("kind") == "range":
            blocks.append(Table(["entry that ranges", "as"], definitions(claim)))
        return Report("VALID", blocks)


def check(certificate: Certificate | Mapping[str, Any] | PathLike, model: Model | None = None) -> Check:
    """Verify a certificate, its JSON content or its file; with `model`, also that it is about that model.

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
    if model is not None and (difference := _difference(content, model)):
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


def _difference(content: Any, model: Model) -> str | None:
    c = read_corridor(content["model"])
    if (len(c.cells), len(c.modes)) != (model.cells, model.modes):
        return f"it has {len(c.cells)} cells and {len(c.modes)} modes, not {model.cells} and {model.modes}"
    vectors = [
        ("length", c.length, model.length),
        ("free_flow_speed", c.v, model.free_flow_speed),
        ("wave_speed", c.w, model.wave_speed),
        ("jam_density", c.jam, model.jam_density),
        ("inflow", c.r, model.inflow),
        ("mainline_ratio", c.beta, model.mainline_ratio),
        *((f"capacity of mode {i + 1}", c.capacity[i], model.capacity[i]) for i in c.modes),
        *((f"rates from mode {i + 1}", c.rates[i], model.rates[i]) for i in c.modes),
    ]
    for name, theirs, ours in vectors:
        for k, (their, our) in enumerate(zip(theirs, ours)):
            if their != our:
                return f"{name}, entry {k + 1}, is {quoted(their)} there and {quoted(our)} here"
    claim = content["claim"]
    if claim.get("kind") == "range":
        try:
            steps, entries = family(template_of(model), [entry["name"] for entry in claim["ranges"]])
        except InputError as error:
            return str(error)
        if (steps, entries) != (claim["steps"], claim["entries"]):
            return "its entries depend on the ranges in another way"
    return None
