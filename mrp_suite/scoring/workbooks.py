"""The cells of an Excel workbook, as text. This needs the extra `workbooks`."""

import io
import os
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from itertools import product
from pathlib import Path
from typing import Any

from checker import InputError
from checker.files.sources import XLS_MAGIC, Source, name_of
from mrp_suite.scoring.markup import Rows

_MAX_BYTES = 2**23  # also once unpacked
_MAX_CELLS = 2**20  # with the empty ones between them
_RANGE = re.compile(rb"(?:mergeCell|hyperlink)\s[^<>]{0,999}?\bref=.([A-Z0-9:]+)")  # openpyxl makes each of its cells

# Of each sheet: its name, its values, and its merged ranges, each as the limits of its rows and then of its columns.
_Sheets = Iterator[tuple[str, list[list[Any]], list[tuple[int, int, int, int]]]]


def is_workbook(source: Source) -> bool:
    """By its content. A pipe is none, as it can be read only once."""
    if source != "-" and os.path.isfile(source):
        with suppress(OSError, zipfile.BadZipFile, ValueError, NotImplementedError), open(source, "rb") as file:
            return file.read(len(XLS_MAGIC)) == XLS_MAGIC or "xl/workbook.xml" in zipfile.ZipFile(file).namelist()
    return False


def read_sheets(source: Source) -> list[Rows]:
    """A formula gives the value that was saved with it, and merged cells all have that of the first."""
    try:
        _require_small(os.path.getsize(source), _MAX_BYTES, "bytes")
        raw = Path(source).read_bytes()
        with warnings.catch_warnings(action="ignore"):  # of styles and the like, which are not read
            return [_rows(*sheet) for sheet in (_old_sheets if raw.startswith(XLS_MAGIC) else _new_sheets)(raw)]
    except ImportError:
        cause = "to read a workbook, install mrp-suite with the extra 'workbooks'; or save it as CSV"
    except InputError as error:
        cause = str(error)
    except Exception as error:  # each library has errors of its own
        cause = f"the workbook is damaged or protected ({error})"
    raise InputError(f"{name_of(source)}: {cause}")


def _old_sheets(raw: bytes) -> _Sheets:
    import xlrd

    book = xlrd.open_workbook(file_contents=raw, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    _require_small(sum(sheet.nrows * sheet.ncols for sheet in book), _MAX_CELLS, "cells")
    for sheet in book:
        values = [[None if one.ctype == xlrd.XL_CELL_ERROR else one.value for one in row] for row in sheet.get_rows()]
        yield sheet.name, [row + [None] * (sheet.ncols - len(row)) for row in values], sheet.merged_cells


def _new_sheets(raw: bytes) -> _Sheets:
    from openpyxl import load_workbook
    from openpyxl.worksheet.cell_range import CellRange

    archive = zipfile.ZipFile(io.BytesIO(raw))
    _require_small(sum(entry.file_size for entry in archive.infolist()), _MAX_BYTES, "bytes")
    xml = b"".join(map(archive.read, archive.namelist()))
    sizes = [CellRange(found.decode()).size for found in _RANGE.findall(xml)]
    _require_small(sum(size["rows"] * size["columns"] for size in sizes), _MAX_CELLS, "cells")
    sheets, formulas = (load_workbook(io.BytesIO(raw), data_only=is_saved).worksheets for is_saved in (True, False))
    _require_small(sum(sheet.max_row * sheet.max_column for sheet in sheets), _MAX_CELLS, "cells")
    for sheet, written in zip(sheets, formulas, strict=True):
        saved = [sheet[one.coordinate] for row in written.rows for one in row if one.data_type == "f"]
        is_stale = re.search(rb"fullCalcOnLoad=.(1|true)", xml) or all(one.value is None for one in saved)
        for one in (one for one in saved if is_stale and not one.value):
            cause = "its formula was never worked out; open the workbook in a spreadsheet, and save it again"
            raise InputError(f"sheet {sheet.title!r}, cell {one.coordinate}: {cause}")
        merged = [(one.min_row - 1, one.max_row, one.min_col - 1, one.max_col) for one in sheet.merged_cells.ranges]
        yield sheet.title, list(map(list, sheet.values)), merged


def _rows(title: str, values: list[list[Any]], merged: list[tuple[int, int, int, int]]) -> Rows:
    for top, bottom, left, right in merged:
        for row, column in product(range(top, bottom), range(left, right)):
            values[row][column] = values[top][left]
    return [(f"sheet {title!r}, row {number}", list(map(_text, row))) for number, row in enumerate(values, 1)]


def _text(value: object) -> str:
    if isinstance(value, float):  # with six decimals, which no one takes for thousands
        return f"{value:.0f}" if value.is_integer() else f"{value:.6f}"
    return "" if value is None else str(value)


def _require_small(amount: int, most: int, unit: str) -> None:
    if amount > most:
        raise InputError(f"more than {most:,} {unit} is too much for a workbook of results")
