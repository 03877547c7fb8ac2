"""The parts of an xlsx archive, as ECMA-376 lays them out. Each is unpacked only as far as it is needed."""

import posixpath
import re
import zipfile
from collections.abc import Collection, Iterator
from functools import cached_property
from typing import NamedTuple
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser

from openpyxl.styles.numbers import is_date_format
from openpyxl.utils.escape import unescape

from exactctm.errors import InputError
from exactctm.model.sizes import MAX_FILE_BYTES, MAX_SHARED_TEXT_BYTES

_CHUNK_BYTES = 2**16
# The built-in number formats, which a file names by number alone (ECMA-376 Part 1, 18.8.30).
_BUILT_IN_DATES = {
    *range(14, 23),
    *range(45, 48),
    *range(27, 37),  # Chinese, Japanese and Korean
    *range(50, 59),  # likewise
    *range(71, 82),  # Thai
}
_BUILT_IN_PERCENTAGES = {9, 10, 67, 68}  # the last two are Thai
# In a number format: text that is shown as it stands, and padding, colours and conditions, which show none.
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^]]*]')


class Shown(NamedTuple):
    """How a number format shows a number."""

    date: bool = False
    percent: bool = False
    unit: str = ""


class SheetPart(NamedTuple):
    title: str
    part: str
    size: int  # in bytes, unpacked


def tag(element: Element) -> str:
    """Without its namespace, which differs between the transitional and the strict format."""
    return element.tag.rpartition("}")[2]


def is_set(element: Element, flag: str) -> bool:
    return element.get(flag) in ("1", "true")


def rich_text(element: Element) -> str:
    """The text of a string, without its formatting and its phonetic guide."""
    runs = [element, *(child for child in element if tag(child) == "r")]
    text: str = unescape("".join(child.text or "" for run in runs for child in run if tag(child) == "t"))
    return text


class _Collector(TreeBuilder):
    """Sets aside each element with a wanted tag as soon as it is complete."""

    def __init__(self, path: str, wanted: Collection[str]) -> None:
        super().__init__()
        self.path = path
        self.wanted = wanted
        self.found: list[Element] = []

    def doctype(self, *_: object) -> None:
        raise InputError(f"{self.path}: the workbook may declare XML entities, which no spreadsheet writes")

    def end(self, name: str) -> Element:
        element = super().end(name)
        if tag(element) in self.wanted:
            self.found.append(element)
        return element


class Archive:
    """`sheets` are the visible worksheets. `stale` says that formulas are to be calculated on loading."""

    def __init__(self, path: str, archive: zipfile.ZipFile) -> None:
        self.path = path
        self.archive = archive
        self._strings: list[str] = []
        self._members = {member.filename.casefold(): member for member in archive.infolist()}
        [book] = [part for kind, part in self._relations("").values() if kind == "officeDocument"]
        if not book.endswith(".xml"):
            raise InputError(f"{path}: this kind of workbook cannot be read; save it as xlsx")
        relations = self._relations(book)
        self._parts = dict(relations.values())
        self.sheets: list[SheetPart] = []
        self.stale = self.from_1904 = False
        for element in self.elements(book, ("sheet", "calcPr", "workbookPr")):
            if tag(element) == "calcPr":
                self.stale = is_set(element, "fullCalcOnLoad")
            elif tag(element) == "workbookPr":
                self.from_1904 |= is_set(element, "date1904")
            elif element.get("state", "visible") == "visible":
                [relation] = [value for name, value in element.items() if name.endswith("}id")]
                kind, part = relations[relation]
                if kind == "worksheet":
                    self.sheets.append(SheetPart(element.attrib["name"], part, self._members[part].file_size))

    def elements(
        self, part: str, wanted: Collection[str], most: int = MAX_FILE_BYTES, whole: bool = True
    ) -> Iterator[Element]:
        """The wanted elements of a part, each emptied after use.

        Beyond `most` bytes the part is refused or, if it need not be `whole`, left unread.
        """
        member = self._members[part]
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{self.path}: not a readable xlsx workbook (it is packed by an unusual method)")
        collector = _Collector(self.path, wanted)
        parser = XMLParser(target=collector)
        with self.archive.open(member) as stream:
            while chunk := stream.read(_CHUNK_BYTES):
                if stream.tell() > most:
                    if not whole:
                        return
                    raise InputError(
                        f"{self.path}: unpacked, its part {part} is larger than the limit of {most >> 20} MiB"
                    )
                parser.feed(chunk)
                yield from _handed_over(collector.found)
        parser.close()
        yield from _handed_over(collector.found)

    def _relations(self, part: str) -> dict[str, tuple[str, str]]:
        """By its identifier, the kind and the name of each part that `part` refers to, in lower case."""
        folder, name = posixpath.split(part)
        relations = {}
        for element in self.elements(posixpath.join(folder, "_rels", f"{name}.rels"), ("Relationship",)):
            target = posixpath.normpath(posixpath.join(folder, element.attrib["Target"].replace("\\", "/")))
            kind = element.attrib["Type"].rpartition("/")[2]
            relations[element.attrib["Id"]] = (kind, target.lstrip("/").casefold())
        return relations

    def shared_string(self, index: int) -> str:
        """All sheets keep their text in one part, which is read only up to the string that is asked for."""
        while len(self._strings) <= index:
            element = next(self._unread_strings, None)
            if element is None:
                raise IndexError(f"there is no shared string {index}")
            self._strings.append(rich_text(element))
        return self._strings[index]

    @cached_property
    def _unread_strings(self) -> Iterator[Element]:
        return self.elements(self._parts["sharedStrings"], ("si",), MAX_SHARED_TEXT_BYTES)

    @cached_property
    def styles(self) -> dict[int, Shown]:
        """How each style shows a number."""
        codes: dict[int, str] = {}
        formats: list[int] = []
        if self._parts.get("styles") in self._members:
            for element in self.elements(self._parts["styles"], ("numFmts", "cellXfs")):
                if tag(element) == "numFmts":
                    codes = {int(one.attrib["numFmtId"]): one.get("formatCode", "") for one in element}
                else:
                    formats = [int(style.get("numFmtId", 0)) for style in element]
        shown = {number: _shown(number, codes.get(number)) for number in set(formats)}
        return {style: shown[number] for style, number in enumerate(formats)}


def _handed_over(found: list[Element]) -> Iterator[Element]:
    for element in found:
        yield element
        element.clear()
    found.clear()


def _shown(number: int, code: str | None) -> Shown:
    if code is None:
        return Shown(number in _BUILT_IN_DATES, number in _BUILT_IN_PERCENTAGES)
    positive = code.partition(";")[0]
    text = "".join(quoted + escaped for quoted, escaped in _LITERAL.findall(positive))
    unit = text.strip() if re.search(r"[^\W\d]|%", text) else ""
    return Shown(is_date_format(code), "%" in _LITERAL.sub("", code), unit)
