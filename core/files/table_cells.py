"""From a column's cells, as people spell them, to numbers or classes."""

import math
import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from core.base.arrays import Array
from core.base.cancel import cancellation_point
from core.base.errors import InputError, quoted
from core.base.text import exact

from .decode import plain_forms

LARGEST = 1e30  # so that squares and their products stay far from overflow
_MISSING = {"", "na", "n/a", "n.a.", "nan", "null", "none", "missing", "?", "-", "–", "—", ".", "..", "--"}
_MISSING |= {"<na>", "nat"}  # as pandas writes them
_SPREADSHEET_ERRORS = {"#n/a", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!"}
_AS_NAN = {
    form: "nan" for word in _MISSING | _SPREADSHEET_ERRORS for form in (word, word.upper(), word.title())
}
_OTHER_FORMS = plain_forms("0123456789.,+-%")
_TRUTH = {"yes": 1, "y": 1, "true": 1, "t": 1, "no": 0, "n": 0, "false": 0, "f": 0, "+": 1, "-": 0}
_DECORATION = re.compile(r"[$€£¥'’\u00a0\u2009\u202f\u200b\ufeff]|(?<=\d) (?=\d{3}\b|[%$€£¥])|(?<=[$€£¥]) ")
_NUMERAL = re.compile(r"\(?[+-]?[.,]?\d[\d.,]{0,400}(?<!,)(?:[eEdD][+-]\d+|[eE]\d+)?%?\)?", re.ASCII)
_GROUPED = {
    ".": re.compile(r"\(?[+-]?[1-9]\d{0,2}(?:,\d{2,3})*,\d{3}(?:\.\d*)?%?\)?"),
    ",": re.compile(r"\(?[+-]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?%?\)?"),
}


def _evidence(mark: str, other: str) -> re.Pattern[str]:
    """Matches a number in which `mark` can only be the decimal mark."""
    m, o = re.escape(mark), re.escape(other)
    decimals = rf"\d*{m}(?:\d{{1,2}}|\d{{4,}}|\d+[eE][+-]?\d+)|(?:0?|\d{{4,}}){m}\d{{3}}"
    grouped = rf"\d{{1,3}}(?:{o}\d{{3}})+{m}\d+|\d{{1,3}}(?:{o}\d{{3}}){{2,}}"
    return re.compile(rf"^\(?[+-]?(?:{decimals}|{grouped})%?\)?$", re.MULTILINE | re.ASCII)


_EVIDENCE = {".": _evidence(".", ","), ",": _evidence(",", ".")}


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    numbers: Array | None  # NaN where a cell is empty; None for text
    labels: tuple[str, ...] = ()  # of a text or yes/no column: its distinct cells
    codes: Array | None = None  # each row's index in `labels`, or NaN
    fault: str = ""  # why a column that looks numeric cannot be read
    named: bool = True
    unfit: str = ""  # why it is no input unless asked for: a clause such as “it numbers the rows”

    @property
    def numeric(self) -> bool:
        return self.numbers is not None or bool(self.fault)

    def values(self) -> Array:
        if self.numbers is None:
            raise InputError(self.fault or f"The column {quoted(self.name)} holds text, not numbers.")
        return self.numbers

    def cells(self, most: int | None = None) -> list[str]:
        if self.codes is not None:
            return ["" if math.isnan(code) else self.labels[int(code)] for code in self.codes[:most].tolist()]
        return ["" if math.isnan(value) else exact(value) for value in self.values()[:most].tolist()]


def tidy(text: str) -> str:
    """On one line, with single spaces, and each accent written one way."""
    return " ".join(unicodedata.normalize("NFC", text).replace("\u200b", "").replace("\ufeff", "").split())


def folded(text: str) -> str:
    return tidy(text).casefold()


def is_missing(cell: str) -> bool:
    return (word := cell.strip().lower()) in _MISSING or word in _SPREADSHEET_ERRORS


def _bare(text: str) -> str:
    if text.isascii() and not any(sign in text for sign in "$' "):
        return text
    return _DECORATION.sub("", text if text.isascii() else text.translate(_OTHER_FORMS))


def looks_numeric(cell: str) -> bool:
    return _NUMERAL.fullmatch(_bare(cell.strip())) is not None


def decimal_marks(cells: Sequence[str]) -> set[str]:
    """The decimal marks that these cells prove to be in use."""
    text = _bare("\n".join(map(str.strip, cells)))
    return {mark for mark, proof in _EVIDENCE.items() if proof.search(text)}


def _number(cell: str, mark: str) -> float | None:
    if not _NUMERAL.fullmatch(cell):
        return None
    group = "," if mark == "." else "."
    if group in cell:
        if not _GROUPED[mark].fullmatch(cell):
            return None
        cell = cell.replace(group, "")
    if cell[0] == "(" and cell[-1] == ")":  # an accountant's minus
        cell = f"-{cell[1:-1]}"
    try:
        return float(cell.replace(",", ".").lower().replace("d", "e").replace("%", "e-2"))
    except ValueError:
        return None


def number_in(cell: str) -> float:
    """The cell's number under either decimal mark, or NaN."""
    readings = (_number(_bare(cell.strip()), mark) for mark in ".,")
    return next((value for value in readings if value is not None), math.nan)


def _plain_numbers(cells: Sequence[str], mark: str) -> Array | None:
    """The quick way, for a column with nothing in it but plain numbers and the usual words for none."""
    text = "\n".join(cells)
    if text.isascii() and "_" not in text and ("," if mark == "." else ".") not in text:
        with suppress(ValueError):
            parts = text.replace(",", ".").replace("%", "e-2").split("\n")
            if len(parts) == len(cells):
                return np.array([float(_AS_NAN.get(part, part)) for part in parts])
    return None


class Numbers(NamedTuple):
    """A column read as numbers."""

    values: Array  # NaN where a cell holds none
    mark: str | None
    unread: Sequence[int] = ()  # the cells that have digits, and yet are no number
    doubtful: int | None = None  # a cell such as 1,250, where the column does not show what the sign means


def read_numbers(cells: Sequence[str], usual: str | None, stated: bool, points: bool) -> Numbers:
    """`usual` is the table's decimal mark, if known. Unless it is `stated`, a column can have its own.

    `points` says that a number with a point alone is a decimal, as in a workbook or under commas.
    """
    cancellation_point()
    if (quick := _plain_numbers(cells, "." if points else usual or ".")) is not None:
        return Numbers(quick, "." if points else usual)
    own = set() if stated else decimal_marks(cells[:: len(cells) // 2000 + 1])
    mark = next(iter(own)) if len(own) == 1 else usual
    bare = _bare("\0".join(map(str.strip, cells))).split("\0")
    if (quick := _plain_numbers(bare, mark or ".")) is not None:
        return Numbers(quick, mark)
    read = [_number(cell, mark or ".") for cell in bare]
    unread = [
        i
        for i, (value, cell) in enumerate(zip(read, bare, strict=True))
        if value is None and not is_missing(cell) and any(map(str.isdigit, cell))
    ]
    group = "." if mark == "," else ","
    grouped = (i for i, cell in enumerate(bare) if group in cell and read[i] is not None)
    return Numbers(np.array(read, dtype=float), mark, unread, None if own or stated else next(grouped, None))


def both_readings(cell: str) -> tuple[str, str]:
    """1,250 as a decimal and as a whole number."""
    bare = _bare(cell.strip())[:30]
    return bare.replace(",", "."), re.sub("[.,]", "", bare)


def _fault(name: str, cells: Sequence[str], rows: Sequence[int], numbers: Numbers) -> str:
    def where(i: int) -> str:
        return f"Row {rows[i]:,} of {quoted(name)} holds {quoted(cells[i].strip())}"

    if numbers.unread:
        return f"{where(numbers.unread[0])}, which cannot be read as a number like the others."
    if numbers.doubtful is not None and numbers.mark is None:
        readings = " or ".join(both_readings(cells[numbers.doubtful]))
        return (
            f"{where(numbers.doubtful)}, whose comma could mark decimals or thousands ({readings}): set the "
            "decimal mark."
        )
    if (huge := np.flatnonzero(abs(numbers.values) > LARGEST)).size:
        return f"{where(huge[0])}, and numbers must be within ±{exact(LARGEST)}."
    return ""


def _classes(cells: Sequence[str]) -> tuple[tuple[str, ...], Array]:
    """Cells that differ only in spaces or letter case are one class, named as it first appears."""
    labels: list[str] = []
    by_key: dict[str, int] = {}
    by_cell: dict[str, float] = {}
    distinct = dict.fromkeys(cells)
    signs = any(cell.strip() == "+" for cell in distinct)
    for cell in distinct:
        label = tidy(cell)
        if signs and label in ("-", "−", "–"):
            label = "-"
        elif is_missing(label) and label.lower() != "none":  # “None” is a common name of a class
            by_cell[cell] = math.nan
            continue
        by_cell[cell] = by_key.setdefault(label.casefold(), len(labels))
        if len(by_key) > len(labels):
            labels.append(label)
    return tuple(labels), np.array([by_cell[cell] for cell in cells], dtype=float)


def mostly_numeric(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells[:: len(cells) // 200 + 1] if not is_missing(cell)]
    filled = filled or list(islice((cell for cell in cells if not is_missing(cell)), 200))
    return 0 < len(filled) <= 2 * sum(map(looks_numeric, filled))


def read_column(name: str, cells: Sequence[str], rows: Sequence[int], numbers: Numbers | None) -> Column:
    """`rows` are the file's own row numbers, and `numbers` is None for a column of text."""
    fault = _fault(name, cells, rows, numbers) if numbers else ""
    if numbers and not fault:
        return Column(name, numbers.values)
    labels, codes = _classes(cells)
    values = None
    if labels and all(label.lower() in _TRUTH for label in labels):
        truths = np.array([*(_TRUTH[label.lower()] for label in labels), math.nan])
        values = truths[np.nan_to_num(codes, nan=-1).astype(int)]
    return Column(name, values, labels, codes, fault)
