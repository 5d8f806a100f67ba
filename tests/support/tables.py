"""Writes rows of cells as the files that people save."""

import csv
import io
import re
import zipfile

import openpyxl


def delimited(rows, delimiter=",", newline="\n") -> str:
    csv.writer(stream := io.StringIO(), delimiter=delimiter, lineterminator=newline).writerows(rows)
    return stream.getvalue()


def decimal_commas(rows):
    return [[re.sub(r"(?<=\d)\.(?=\d)", ",", str(cell)) for cell in row] for row in rows]


def workbook(rows, merged=()) -> bytes:
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def edited(data: bytes, pattern: str, new: str) -> bytes:
    """A workbook with its XML changed, to be as another program saves it."""
    count, stream = 0, io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(stream, "w") as archive:
        for name in old.namelist():
            xml, changes = re.subn(pattern.encode(), new.encode(), old.read(name))
            archive.writestr(name, xml)
            count += changes
    assert count
    return stream.getvalue()
