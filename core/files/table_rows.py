"""From a text file or a workbook to rows of cells, within limits that are checked before the work."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from core.base.cancel import cancellation_point
from core.base.errors import InputError

from .decode import decode_text, unpack
from .table_cells import looks_numeric
from .table_format import (
    AUTO,
    MAX_BYTES,
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_ROWS,
    ROOM_ABOVE,
    SEPARATORS,
    TableFormat,
    too_large,
)
from .table_separator import detect_separator, split_lines
from .workbook import Sheet, is_workbook, read_sheet

_MAX_READ = MAX_CELLS + ROOM_ABOVE * MAX_COLUMNS


class Rows(NamedTuple):
    cells: list[Sequence[str]]  # the rows that are not empty
    numbers: list[int]  # their numbers in the file
    separator: str = ""  # empty where the cells came apart already, and their numbers with points
    text: str = ""
    notes: tuple[str, ...] = ()
    sheet: Sheet | None = None


def gather(records: Iterable[Sequence[str]]) -> Rows:
    rows, size = Rows([], []), 0
    for number, record in enumerate(records, 1):
        if not number % 1000:
            cancellation_point()
        size += len(record)
        if size > _MAX_READ:
            raise too_large("cells")
        if "".join(record).strip():
            if len(record) > MAX_COLUMNS and any(map(looks_numeric, record[MAX_COLUMNS:])):
                raise too_large("columns")
            rows.cells.append(tuple(record[:MAX_COLUMNS]))
            rows.numbers.append(number)
    return rows


def _with_whole_names(rows: Rows, text: str) -> Rows:
    """R and pandas print a table flush right. Its row names have no heading, and may be several words."""
    lines = text[:20_000].split("\n")[:-1]
    ends = {len(lines[number - 1].rstrip()) for number in rows.numbers[:40] if number <= len(lines)}
    if len(ends) != 1 or len(rows.cells) < 3 or not lines[rows.numbers[0] - 1].startswith("  "):
        return rows
    headings, *body = rows.cells
    width = len(headings)
    if not all(len(row) > width and not looks_numeric(row[0]) for row in body):
        return rows
    return rows._replace(cells=[("", *headings), *((" ".join(r[:-width]), *r[-width:]) for r in body)])


def _without_markup(text: str) -> str:
    """A LaTeX table or a printed NumPy array as plain columns, line for line."""
    if re.match(r"\s*(?:(?:np\.)?array\()?\[\[", text[:100]):
        return re.sub(r"(?:np\.)?array\(|[\[\](),]", " ", text)
    if len(re.findall(r"(?m)^[^&\n]*&.*\\\\", text[:5000])) > 2:
        commands = r"\\(?:begin|end)\{.*|\\(?:hline|(?:top|mid|bottom)rule)|\\\\|\$"
        return re.sub(commands, "", text).replace("\t", " ").replace("&", "\t")
    return text


def _text_rows(text: str, stated: str) -> Rows:
    if text.count("\n") > 2 * (MAX_ROWS + ROOM_ABOVE):  # some programs leave every other line empty
        raise too_large("rows")
    declared = re.match(r'"?sep=([,;|\t])"?.*', text, re.IGNORECASE)
    body, notes = text[declared.end() :] if declared else text, tuple[str, ...]()
    if stated != AUTO:
        separator = SEPARATORS[stated]
    elif declared:
        separator = declared[1]
    else:
        separator, notes = detect_separator(body)
    if separator != " " and body.count(separator) > 2 * MAX_CELLS:
        raise too_large("cells")
    unclosed = InputError("A quotation mark in the table is never closed, or a cell is far too long.")
    try:
        rows = gather(split_lines(io.StringIO(body), separator))
    except csv.Error:
        raise unclosed from None
    if rows.cells and ("\n" in rows.cells[-1][-1] or separator == " ") and text.count('"') % 2:
        raise unclosed
    if separator == " ":
        rows = _with_whole_names(rows, body)
    return rows._replace(separator=separator, text=text, notes=notes)


def file_rows(data: bytes, stated: TableFormat) -> Rows:
    """Goes by what the file holds, never by its name."""
    data = unpack(data, MAX_BYTES)
    if not is_workbook(data):
        return _text_rows(_without_markup(decode_text(data)), stated.separator)
    sheet = read_sheet(data, stated.sheet, _MAX_READ)
    if sheet is None:
        raise too_large("cells")
    return _text_rows(sheet.text, "comma")._replace(separator="", sheet=sheet)
