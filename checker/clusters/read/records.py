"""A sheet from a list of records or a pandas DataFrame."""

from collections.abc import Iterable, Mapping
from itertools import islice
from numbers import Number
from typing import Any

import numpy as np

from checker.clusters.read.sheet import Layout, Sheet, column_key
from checker.errors import InputError

_MISSING = ("<NA>", "NaT")  # as pandas prints them


def sheet_of_records(records: Any, name: str, layout: Layout) -> Sheet:
    """Rows are counted from 1."""
    index: list[Any] = []
    if hasattr(records, "itertuples"):
        keys = set(map(column_key, records.columns))
        index = [title for title in records.index.names if title is not None and column_key(title) not in keys]
        frame = records.reset_index(index) if index else records
        titles, rows = list(frame.columns), frame.itertuples(index=False, name=None)
    else:
        records = records.to_dict("records") if hasattr(records, "to_dict") else records
        records = list(islice(records, layout.most_rows + 1)) if isinstance(records, Iterable) else [records]
        if not all(isinstance(record, Mapping) for record in records):
            raise InputError(f"{name}: expected a list of records, each a mapping from column to value")
        titles = list(dict.fromkeys(title for record in records for title in record))
        rows = ([record.get(title) for title in titles] for record in records)
    sheet = Sheet(name, [str(title) for title in titles], 1, layout, ",")
    sheet.index = set(map(column_key, index))
    for row, values in enumerate(rows, 1):
        sheet.add(row, [_cell(value) for value in values])
    return sheet


def _cell(value: Any) -> str:
    if isinstance(value, list | tuple | np.ndarray):
        return ";".join(map(_cell, value))
    if isinstance(value, set | frozenset):
        return ";".join(sorted(map(_cell, value)))
    if isinstance(value, Number):  # pandas turns a column of whole numbers into floats once a cell is empty
        return "" if value != value else str(value).removesuffix(".0")
    return "" if value is None or str(value) in _MISSING else str(value)
