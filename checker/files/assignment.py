"""Reading an assignment file, and naming the cause when it does not fit the model."""

import numpy as np

from checker.errors import InputError
from checker.files.decoding import decode
from checker.files.solver_layouts import layout_of, most_bytes
from checker.files.sources import Origin, Source, name_of, numbers_text, read_all
from checker.schema import limits
from checker.schema.integers import Array


def read_assignment(source: Source, processes: int, machines: int) -> Array:
    return parse_assignment(assignment_bytes(source, processes), Origin(name_of(source)), processes, machines)


def assignment_bytes(source: Source, processes: int) -> bytes:
    return read_all(source, limits.text_bytes(processes), f"an assignment of {processes:,} processes", most_bytes)


def parse_assignment(text: bytes, origin: Origin, processes: int, machines: int) -> Array:
    name = origin.name
    first = origin.first
    values = None if layout_of(text) else decode(numbers_text(text).encode())
    last = first + machines - 1
    if values is not None and len(values) == processes and first <= values.min() <= values.max() <= last:
        return values.astype(np.int64) - first

    from checker.files.assignment_forms import cells_of
    from checker.files.assignment_lines import Text

    cells = cells_of(Text(text, origin, processes, machines))
    lines, values = np.array(cells, np.int64).reshape(-1, 2).T
    if len(values) != processes:
        raise InputError(f"{name}: {_wrong_count(lines, values, processes)}")
    if (is_outside := (values < first) | (values > last)).any():
        p = int(np.argmax(is_outside))
        hint = "is it for another instance?"
        if values.min() >= 1 and values.max() == machines:
            hint = "the machines look numbered from 1; subtract 1, or read a solution with --one-based"
        elif values.max() < machines:
            hint = "the machines look numbered from 0; drop --one-based"
        cause = f"{values[p]} is out of range, {first} to {last}: {hint}"
        raise InputError(f"{name}: line {lines[p]}: machine of process {p}: {cause}")
    return values - first


def _wrong_count(lines: Array, values: Array, processes: int) -> str:
    if not len(values):
        return f"no numbers found, expected a machine for each of {processes:,} processes"
    if len(values) < processes:
        hint = "the file is cut short, or is for another instance"
        return f"line {lines[-1]}: only {len(values):,} of {processes:,} processes have a machine: {hint}"
    if len(values) == processes + 1:
        for which, alone, line in (
            ("first", lines[0] < lines[1], lines[0]),
            ("last", lines[-2] < lines[-1], lines[-1]),
        ):
            if alone and (processes == 1 or len(set(lines.tolist())) <= processes):
                hint = "remove it, or label it, as in 'cost: 3'"
                return f"line {line}: numbers are left over: the {which} number may be a cost or a count; {hint}"
    if len(values) == 2 * processes and any(np.array_equal(values[::2], np.arange(processes) + k) for k in (0, 1)):
        return f"line {lines[0]}: numbers are left over; if this is a table, put the header 'process,machine' above it"
    hint = "is it for another instance, or are the arguments in the wrong order?"
    return f"line {lines[processes]}: numbers are left over after the {processes:,} processes: {hint}"
