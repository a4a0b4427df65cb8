"""The cells of an Excel workbook, as text. This needs the extra `workbooks`."""

import io
import os
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from checker import InputError
from checker.files import archives
from checker.files.sources import XLS_MAGIC, Source, name_of

_MAX_BYTES = 2**23  # also once unpacked
_MAX_CELLS = 2**20  # with the empty ones between them

_Sheets = Iterator[tuple[str, Iterable[Iterable[Any]]]]  # the name of each, and its rows of values


def is_workbook(source: Source) -> bool:
    """By its content. A pipe is none, as it can be read only once."""
    if source == "-" or not os.path.isfile(source):
        return False
    with suppress(OSError, zipfile.BadZipFile, ValueError, NotImplementedError), open(source, "rb") as file:
        head = file.read(len(XLS_MAGIC))
        return head == XLS_MAGIC or (head == archives.MAGIC and "xl/workbook.xml" in zipfile.ZipFile(file).namelist())
    return False


def read_sheets(source: Source) -> list[list[tuple[str, list[str]]]]:
    """For each sheet, the place and the cells of each row. A formula gives the value that was saved with it."""
    try:
        _require_small(os.path.getsize(source), _MAX_BYTES, "bytes")
        raw = Path(source).read_bytes()
        with warnings.catch_warnings(action="ignore"):  # of styles and the like, which are not read
            return _as_text(_old_sheets(raw) if raw.startswith(XLS_MAGIC) else _new_sheets(raw))
    except ImportError:
        cause = "to read a workbook, install mrp-suite with the extra 'workbooks'; or save it as CSV"
    except InputError as error:
        cause = str(error)
    except Exception as error:  # each library has errors of its own
        cause = f"the workbook is damaged or protected ({error})"
    raise InputError(f"{name_of(source)}: {cause}")


def _old_sheets(raw: bytes) -> _Sheets:
    import xlrd

    for sheet in xlrd.open_workbook(file_contents=raw, ragged_rows=True, logfile=io.StringIO()).sheets():
        rows = sheet.get_rows()
        yield sheet.name, (["#N/A" if one.ctype == xlrd.XL_CELL_ERROR else one.value for one in row] for row in rows)


def _new_sheets(raw: bytes) -> _Sheets:
    import openpyxl

    _require_small(sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(raw)).infolist()), _MAX_BYTES, "bytes")
    for sheet in openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True).worksheets:
        sheet.reset_dimensions()  # some programs write wrong ones
        yield sheet.title, sheet.iter_rows(values_only=True)


def _as_text(sheets: _Sheets) -> list[list[tuple[str, list[str]]]]:
    found = []
    total = 0
    for title, values in sheets:
        rows = []
        for number, row in enumerate(values, 1):
            cells = list(map(_text, row))
            total += max(1, len(cells))
            _require_small(total, _MAX_CELLS, "cells")
            if any(cells):
                rows.append((f"sheet {title!r}, row {number}", cells))
        width = max((len(cells) for _, cells in rows), default=0)
        _require_small(width * len(rows), _MAX_CELLS, "cells")
        found.append([(where, cells + [""] * (width - len(cells))) for where, cells in rows])
    return found


def _text(value: object) -> str:
    if isinstance(value, float):  # with six decimals, which no one takes for thousands
        return f"{value:.0f}" if value.is_integer() else f"{value:.6f}"
    return "" if value is None else str(value)


def _require_small(amount: int, most: int, unit: str) -> None:
    if amount > most:
        raise InputError(f"more than {most:,} {unit} is too much for a workbook of results")
