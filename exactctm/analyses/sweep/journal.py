"""The CSV file of a sweep: one line for each finished point, so that a sweep can resume from it."""

import csv
import os
from pathlib import Path

from exactctm.analyses.sweep.points import Point, Row, Study
from exactctm.errors import InputError
from exactctm.io.files import PathLike, require_writable, write_atomically
from exactctm.model.numbers import rational_at, written
from exactctm.reports import escape
from exactctm.reports.blocks import csv_text


class Journal:
    def __init__(self, path: PathLike | None, study: Study) -> None:
        """Reads the rows that the file already has. A file of anything else is refused, and left as it is."""
        self.rows: dict[Point, Row] = {}
        self._path, self._study, self._fingerprint = path, study, study.fingerprint
        self._header = [*map(escape.terminal, study.names), *study.result_columns, "study"]
        if path is not None:
            require_writable(path)
            if os.path.isfile(path):
                self._read(Path(path))
            self.rewrite()

    def add(self, point: Point, row: Row) -> None:
        if point in self.rows:
            return
        self.rows[point] = row
        if self._path is not None:
            try:
                with open(self._path, "ab") as stream:
                    stream.write(csv_text([self._line(point)]).encode("utf-8", "backslashreplace"))
                    stream.flush()
                    os.fsync(stream.fileno())
            except OSError as error:
                raise InputError(f"{self._path}: cannot be written: {error.strerror}") from None

    def rewrite(self) -> None:
        """In grid order, and without a line that a crash cut short."""
        if self._path is not None:
            write_atomically(self._path, csv_text([self._header, *map(self._line, sorted(self.rows))]))

    def _line(self, point: Point) -> list[str]:
        return [*map(written, point), *self.rows[point].values(), self._fingerprint]

    def _read(self, path: Path) -> None:
        def foreign(why: str) -> InputError:
            return InputError(f"{path}: cannot resume: {why}; remove the file or choose another name")

        try:
            text = path.read_text(encoding="utf-8-sig", errors="replace")
            lines = [line for line in csv.reader(text.splitlines()) if line]
        except (OSError, csv.Error) as error:
            raise foreign(f"it cannot be read ({error})") from None
        if not lines:
            return
        if lines[0] != [escape.spreadsheet(name) for name in self._header]:
            raise foreign("its columns are not this sweep's")
        if lines[1:] and not text.endswith("\n") and lines[-1][-1] != self._fingerprint:
            lines.pop()
        axes = len(self._study.names)
        for number, line in enumerate(lines[1:], 2):
            if len(line) != len(self._header) or line[-1] != self._fingerprint:
                raise foreign(f"row {number} is from another model, or from other options")
            point = tuple(rational_at(f"{path}, row {number}", value) for value in line[:axes])
            self.rows[point] = dict(zip(self._study.result_columns, line[axes:]))
