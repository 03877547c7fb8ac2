"""One question about one model, for every point: the work of a worker, and the check of what it sends back.

Nothing that comes from a worker or from a file is trusted. A row gets its figures from `Study.proved` only,
which runs the checker on this machine.
"""

import hashlib
import json
from dataclasses import dataclass
from typing import NamedTuple

from exactctm.analyses.sweep.grid import Point
from exactctm.analyses.sweep.questions import Figures, Question, Unfounded
from exactctm.certificates import check, claim_of
from exactctm.errors import InputError
from exactctm.io.safe_text import terminal
from exactctm.model.access import template_of
from exactctm.model.corridor import Model
from exactctm.model.expressions import unparse

_DIGEST_LENGTH = 10  # it guards against a slip of the hand; the certificates guard against the rest


class Entries(NamedTuple):
    """What the row of one point says, as text. A field that does not apply is empty."""

    figures: Figures
    note: str = ""  # why the point is undecided, or falls short
    error: str = ""  # why it could not be evaluated

    def texts(self) -> list[str]:
        """One for each of the study's result columns, and each on one line."""
        return [terminal(text) for text in (*self.figures, self.note, self.error)]


@dataclass(frozen=True)
class Answer:
    """What a worker sends back: a certificate as JSON text if it found one, or else why not."""

    certificate: str | None = None
    note: str = ""
    error: str = ""


@dataclass(frozen=True)
class Study:
    """Everything but the point. It is sent to the workers."""

    model: Model
    names: tuple[str, ...]
    question: Question
    time_limit: float

    @property
    def result_columns(self) -> tuple[str, ...]:
        return (*self.question.columns, "note", "error")

    @property
    def fingerprint(self) -> str:
        """Tells a file's rows from those of another model or question. The grid may grow between runs."""
        trees = template_of(self.model).definitions
        definitions: list[object] = [(name, unparse(trees[name])) for name in sorted(trees)]
        # No definition holds a day, a meter's law, or the places and the overlap of unlisted incidents.
        if not self.model.listed or self.model.day is not None or self.model.meters:
            definitions.append(self.model.to_json())
        described = ascii((definitions, (self.names, *self.question.identity)))
        return "s" + hashlib.sha256(described.encode()).hexdigest()[:_DIGEST_LENGTH]

    def model_at(self, point: Point) -> Model:
        return self.model.with_values(dict(zip(self.names, point)))

    def failure(self, error: str) -> Entries:
        return Entries(("",) * len(self.question.columns), error=error)

    def proved(self, model: Model, content: object, note: str) -> Entries:
        """The row that a certificate's content proves about a point's model. Raises `Unfounded` if none."""
        if not isinstance(content, dict):
            raise Unfounded("there is no certificate")
        if not (checked := check(content, model)):
            raise Unfounded(checked.reason)
        return Entries(*self.question.read(claim_of(checked), content, note))

    def judge(self, point: Point, answer: Answer) -> tuple[Entries, str | None]:
        """The row for a worker's answer, and the text of the certificate that backs it, if one does."""
        if answer.error:
            return self.failure(answer.error), None
        if answer.certificate is None:
            return Entries(self.question.unproved, answer.note), None
        try:
            content = json.loads(answer.certificate)
            return self.proved(self.model_at(point), content, answer.note), answer.certificate
        except (json.JSONDecodeError, InputError, Unfounded) as error:
            return self.failure(f"the worker's certificate was not accepted: {error}"), None


def evaluate(study: Study, point: Point) -> Answer:
    """Runs in a worker. It never raises, since one bad point must not stop the rest."""
    try:
        certificate, note = study.question.search(study.model_at(point), study.time_limit)
    except InputError as error:
        return Answer(error=str(error))
    except Exception as error:
        return Answer(error=f"{type(error).__name__}: {error}")
    return Answer(None if certificate is None else json.dumps(certificate.to_json()), note)
