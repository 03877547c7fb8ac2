"""The files of a sweep, from which it can resume: a CSV file of rows, and a folder of certificates beside it.

The journal keeps what it is given and hands back what it finds. It does not judge either.

A spreadsheet on Windows locks the file that it shows. Rows that finish meanwhile go to a *waiting file* in
the folder, and move into the CSV file at the end of the sweep or at the start of the next.
"""

import csv
import hashlib
import os
from contextlib import suppress
from pathlib import Path

from exactctm import checker
from exactctm.analyses.sweep.grid import Point
from exactctm.analyses.sweep.study import Entries, Study
from exactctm.errors import InputError
from exactctm.io.files import PathLike, is_stream, require_writable, write_atomically
from exactctm.io.safe_text import csv_text, spreadsheet, terminal
from exactctm.model.numbers import rational_at, written

_LONGEST_NAME = 100  # characters; Windows allows a whole path only 260


class Journal:
    """Without a path, it keeps the rows in memory and drops the certificates.

    Attributes:
        rows: Every row of the file, whether or not its point is in the present grid.
        folder: Where the certificates are, if anywhere. A pipe has none.
    """

    def __init__(self, path: PathLike | None, study: Study) -> None:
        """Reads the rows that the file already has. A file of anything else is refused, and left as it is."""
        self.rows: dict[Point, Entries] = {}
        self.folder: Path | None = None
        self._path, self._axes, self._fingerprint = path, len(study.names), study.fingerprint
        self._header = [*map(terminal, study.names), *study.result_columns, "study"]
        if path is None:
            return
        require_writable(path)
        if not is_stream(path):
            self.folder = Path(f"{os.fspath(path)}.certificates")
            if os.path.isfile(path):
                self._read(Path(path))
                if os.path.isfile(_waiting_file(self.folder)):
                    self._read(_waiting_file(self.folder))
            _make_folder(self.folder)
        self.rewrite()

    def certificate(self, point: Point) -> object:
        """The content of the point's certificate file, or None if that is missing or is not JSON."""
        if self.folder is None:
            return None
        try:
            content: object = checker.read_json(certificate_file(self.folder, point))
        except checker.Unreadable:
            return None
        return content

    def add(self, point: Point, row: Entries, certificate: str | None) -> None:
        """On disk at once. If the point had a row, the later line counts until the file is rewritten."""
        if self.folder is not None and certificate is not None:
            _save_certificate(certificate_file(self.folder, point), certificate)
        self.rows[point] = row
        if self._path is None:
            return
        try:
            _append(self._path, [self._line(point)])
        except OSError as error:
            if self.folder is None or not isinstance(error, PermissionError):
                raise InputError(f"{self._path}: cannot be written: {error.strerror}") from None
            self._keep_waiting(_waiting_file(self.folder), point)

    def _keep_waiting(self, waiting: Path, point: Point) -> None:
        header = [] if waiting.exists() else [self._header]
        try:
            _append(waiting, [*header, self._line(point)])
        except OSError as error:
            raise InputError(f"{waiting}: cannot be written: {error.strerror}") from None

    def rewrite(self) -> None:
        """One line for each point, in order, and none that a crash cut short."""
        if self._path is None:
            return
        try:
            write_atomically(self._path, csv_text([self._header, *map(self._line, sorted(self.rows))]))
        except InputError as error:
            raise InputError(
                f"{error}. If a spreadsheet has it open, close that. No finished row is lost: run the sweep "
                "again to bring the file up to date"
            ) from None
        if self.folder is not None:
            with suppress(OSError):
                _waiting_file(self.folder).unlink()

    def _line(self, point: Point) -> list[str]:
        row = self.rows[point]
        return [*map(written, point), *row.texts(), self._fingerprint]

    def _read(self, path: Path) -> None:
        def foreign(why: str) -> InputError:
            return InputError(f"{path}: cannot resume: {why}; remove the file or choose another name")

        try:
            text = path.read_text(encoding="utf-8-sig", errors="replace")
            lines = [line for line in csv.reader(text.splitlines()) if line]
        except OSError as error:
            raise InputError(f"{path}: cannot be read: {error.strerror}") from None
        except csv.Error as error:
            raise foreign(f"it is not CSV ({error})") from None
        if not lines:
            return
        if lines[0] != [spreadsheet(name) for name in self._header]:
            raise foreign("its columns are not this sweep's")
        if lines[1:] and not text.endswith("\n") and lines[-1][-1] != self._fingerprint:
            lines.pop()
        for number, line in enumerate(lines[1:], 2):
            if len(line) != len(self._header) or line[-1] != self._fingerprint:
                raise foreign(f"row {number} is from another model, or from other options")
            point = tuple(rational_at(f"{path}, row {number}", value) for value in line[: self._axes])
            *figures, note, cause, _study = line[self._axes :]
            self.rows[point] = Entries(tuple(figures), note, cause)


def certificate_file(folder: Path, point: Point) -> Path:
    """Named by the point's values: `3000_0.5.json`, or `1000over3.json` for a fraction."""
    name = "_".join(map(written, point)).replace("/", "over")
    if len(name) > _LONGEST_NAME:
        name = hashlib.sha256(name.encode()).hexdigest()
    return folder / f"{name}.json"


def _waiting_file(folder: Path) -> Path:
    return folder / "waiting.csv"


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: the folder for certificates cannot be made: {error.strerror}") from None
    require_writable(_waiting_file(folder))


def _save_certificate(path: Path, text: str) -> None:
    """Without waiting for the disk, which takes longer than most proofs: a torn file is just proved anew."""
    try:
        path.write_text(text + "\n", encoding="utf-8")
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def _append(path: PathLike, lines: list[list[str]]) -> None:
    with open(path, "ab") as stream:
        stream.write(csv_text(lines).encode("utf-8", "backslashreplace"))
        stream.flush()
        if not is_stream(path):
            os.fsync(stream.fileno())
