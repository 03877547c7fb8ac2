"""A file's bytes, and their text in whichever encoding they were saved."""

import codecs

from exactctm.errors import InputError
from exactctm.model.sizes import MAX_FILE_BYTES

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def is_archive(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def read_bytes(path: str, most: int = MAX_FILE_BYTES) -> bytes:
    """The whole file. Of a workbook beyond the size limit, whose sheets are read one by one, its start."""
    try:
        with open(path, "rb") as stream:
            data = stream.read(most + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: cannot be read: the file does not exist") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {(error.strerror or 'unknown cause').lower()}") from None
    except ValueError:
        raise InputError(f"{path}: cannot be read: no file can have this name") from None
    if len(data) > most and not is_archive(data):
        raise InputError(f"{path}: the file is larger than the limit of {most >> 20} MiB")
    return data


def decode(path: str, data: bytes, notes: list[str]) -> str:
    """The text, with plain line ends. Code pages agree on digits, so a wrong one can only spoil names."""
    if is_archive(data):
        raise InputError(f"{path}: not a text file, but a workbook or an archive")
    encoding = _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"{path}: byte {error.start + 1} is not valid {encoding.upper()} text") from None
        text = data.decode("cp1252", "replace")
        notes.append(f"{path}: not UTF-8, so read as Windows-1252; save it as UTF-8 if names look wrong")
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(
            f"{path}: not a text file, as line {line} has a NUL; give TOML, JSON, CSV, TSV or xlsx"
        )
    if not text.strip():
        raise InputError(f"{path}: the file is empty")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:400]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) // 4 and min(even, odd) <= len(start) // 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
