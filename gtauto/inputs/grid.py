"""Splits delimited text and xlsx workbooks into rows of trimmed cells, with line numbers."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial

from gtauto.errors import InputError
from gtauto.inputs.files import MAX_FILE_BYTES, InputFile
from gtauto.inputs.text import decode

MAX_LINES = 2_000_000
MAX_COLUMNS = 1000
MAX_CELLS = 20_000_000

Row = tuple[int, list[str]]

_COMMENT_LINE = re.compile(r"^ *(?:#|//).*", re.MULTILINE)
_SAVE_AS = "save it as CSV or as xlsx without a password"


@dataclass(frozen=True)
class Grid:
    """One way to see a file as rows: a sheet of a workbook, or text split at one delimiter."""

    rows: Callable[[], Iterator[Row]]
    sheet: str | None = None
    delimiter: str | None = None


def grids(file: InputFile) -> list[Grid]:
    """Every sheet of a workbook, or every way to split a text. The header shows which is right."""
    if file.data.startswith(b"PK\x03\x04"):
        return _sheets(file)
    if file.data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{file.name}: is an old or encrypted Excel file; {_SAVE_AS}")
    text = decode(file)
    if text.count("\n") > MAX_LINES:
        raise InputError(f"{file.name}: is longer than the limit of {MAX_LINES} lines")
    if '"' in text:  # a quotation mark in a comment must not open a cell
        text = _COMMENT_LINE.sub(lambda comment: comment[0].replace('"', ""), text)
    return [
        *(Grid(partial(_delimited, file.name, text, mark), delimiter=mark) for mark in "\t;,|"),
        *(Grid(partial(_aligned, text, gap)) for gap in (r"\s{2,}|\t", r"\s+")),
    ]


def _delimited(name: str, text: str, delimiter: str) -> Iterator[Row]:
    lines = (match[0] for match in re.finditer(r".*\n|.+", text))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            yield line, [cell.strip() for cell in cells]
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"{name}:{line}: a cell is too long; look for a quotation mark that is not closed"
        ) from None


def _aligned(text: str, gap: str) -> Iterator[Row]:
    split = re.compile(gap).split
    for line, match in enumerate(re.finditer(r".*\n|.+", text), 1):
        yield line, split(match[0].strip())


def _sheets(file: InputFile) -> list[Grid]:
    try:
        with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_FILE_BYTES:
                raise InputError(
                    f"{file.name}: unpacks to more than the limit of {MAX_FILE_BYTES >> 20} MiB"
                )
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            sheets = _read_workbook(file)
    except InputError:
        raise
    except Exception:  # openpyxl passes on whatever zipfile, zlib and the XML parser raise
        raise InputError(f"{file.name}: is not a readable xlsx workbook; {_SAVE_AS}") from None
    return [Grid(rows.__iter__, sheet=title) for title, rows in sheets.items()]


def _read_workbook(file: InputFile) -> dict[str, list[Row]]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(file.data), read_only=True, data_only=True)
    sheets: dict[str, list[Row]] = {}
    cells = 0
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs state a size that is too small
        rows = sheets[sheet.title] = []
        for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
            cells += len(values) or 1
            if cells > MAX_CELLS or line > MAX_LINES:
                raise InputError(
                    f"{file.name}: is past the limit of {MAX_CELLS} cells or {MAX_LINES} rows"
                )
            if any(value is not None for value in values):
                rows.append((line, [_cell_text(value) for value in values]))
    return sheets


def _cell_text(value: object) -> str:
    if isinstance(value, timedelta) and timedelta(0) <= value < timedelta(days=1):
        value = (datetime.min + value).time()  # noqa: DTZ901 - a time of day shown as [h]:mm
    return "" if value is None else str(value).strip()
