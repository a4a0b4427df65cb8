"""Reading the challenge's model file."""

from collections.abc import Callable, Iterator
from typing import Any, NoReturn

import numpy as np

from checker.errors import InputError
from checker.files.scanner import Scanner
from checker.files.sources import Source, blocks, decoded, name_of
from checker.schema import limits
from checker.schema.integers import Array

_CHUNK = 2**16
Describe = Callable[[int, int], str]  # names the number at (row, column)


def read_model(source: Source) -> dict[str, Any]:
    """Every field of an Instance but `original`."""
    reader = _Reader(source)
    fields = _resources(reader)
    resources = len(fields["transient"])
    fields |= _machines(reader, resources)
    fields |= _services(reader)
    fields |= _processes(reader, resources, len(fields["spread_min"]))
    fields |= _objective(reader, resources)
    reader.finish()
    return fields


class _Reader:
    """Takes tables of numbers from a model, and says what was expected where it cannot."""

    def __init__(self, source: Source) -> None:
        self.name = name_of(source)
        self.scanner = Scanner(map(str.encode, decoded(blocks(source), errors="replace")))

    def fail(self, offset: int, what: str, cause: str) -> NoReturn:
        raise InputError(f"{self.name}: line {self.scanner.line(offset)}: {what}: {cause}")

    def count(self, what: str, least: int, most: int) -> int:
        ahead = self.scanner.peek(1)
        if len(ahead) and not least <= ahead[0] <= most:
            self.fail(0, f"number of {what}", f"{int(ahead[0]):,} is outside the limits, {least} to {most:,}")
        return int(self.table(1, [limits.VALUE], lambda *_: f"number of {what}")[0, 0])

    def chunks(self, rows: int, largest: list[int], describe: Describe) -> Iterator[Array]:
        """`rows` rows, some at a time. Column c holds numbers up to `largest[c]`."""
        width, bounds, safe = len(largest), np.array(largest), min(largest)
        step = max(1, _CHUNK // width)
        for first in range(0, rows, step):
            wanted = min(step, rows - first) * width
            values = self.scanner.peek(wanted)
            if len(values) < wanted or (int(values.max()) > safe and (values.reshape(-1, width) > bounds).any()):
                wrong = np.flatnonzero(values > np.resize(bounds, len(values)))
                at = int(wrong[0]) if len(wrong) else len(values)
                if len(wrong):
                    cause = f"{values[at]} is out of range: the largest allowed is {largest[at % width]}"
                elif self.scanner.obstacle:
                    cause = f"expected a whole number from 0 to {largest[at % width]}, found {self.scanner.obstacle}"
                else:
                    cause = "missing: the file is cut short"
                self.fail(at, describe(first + at // width, at % width), cause)
            self.scanner.advance(wanted)
            yield values.reshape(-1, width)

    def table(self, rows: int, largest: list[int], describe: Describe) -> Array:
        return np.concatenate([np.empty((0, len(largest)), np.int64), *self.chunks(rows, largest, describe)])

    def finish(self) -> None:
        extra = self.scanner.peek(1)
        if len(extra):
            self.fail(0, "after the machine move weight", f"numbers are left over, starting with {extra[0]}")
        if self.scanner.obstacle:
            self.fail(0, "after the machine move weight", f"expected the end, found {self.scanner.obstacle}")


def _resources(reader: _Reader) -> dict[str, Any]:
    count = reader.count("resources", 0, limits.RESOURCES)
    names = ("transient flag", "load weight")
    rows = reader.table(count, [1, limits.VALUE], lambda r, column: f"{names[column]} of resource {r}")
    return {"transient": rows[:, 0], "load_weight": rows[:, 1]}


def _machines(reader: _Reader, resources: int) -> dict[str, Any]:
    count = reader.count("machines", 1, limits.MACHINES)
    head = 2 + 2 * resources

    def describe(m: int, column: int) -> str:
        if column < 2:
            return f"{('neighbourhood', 'location')[column]} of machine {m}"
        if column < head:
            safety, r = divmod(column - 2, resources)
            return f"{'safety capacity' if safety else 'capacity'} of machine {m}, resource {r}"
        return f"move cost from machine {m} to machine {column - head}"

    # Zeroed pages cost no memory until written, so a header that promises too much costs none either.
    rows, moves = np.zeros((count, head), np.int64), np.zeros((count, count), np.uint8)
    done = 0
    for chunk in reader.chunks(count, [limits.VALUE] * (head + count), describe):
        rows[done : done + len(chunk)] = chunk[:, :head]
        dearest = int(chunk[:, head:].max())
        if dearest > np.iinfo(moves.dtype).max:
            narrow, moves = moves, np.zeros((count, count), np.min_scalar_type(dearest))
            moves[:done] = narrow[:done]
        if dearest:
            moves[done : done + len(chunk)] = chunk[:, head:]
        done += len(chunk)
    moves.flags.writeable = False
    return {
        "neighbourhood": rows[:, 0],
        "location": rows[:, 1],
        "capacity": rows[:, 2 : 2 + resources],
        "safety_capacity": rows[:, 2 + resources :],
        "machine_move_cost": moves,
    }


def _services(reader: _Reader) -> dict[str, Any]:
    count = reader.count("services", 1, limits.SERVICES)
    spread_min: list[int] = []
    lengths: list[int] = []
    needed: list[int] = []
    while len(lengths) < count:
        # Take the sound records that lie whole in this window; then one with care, which reports any fault.
        window, at = reader.scanner.peek(min(_CHUNK, 16 * count)).tolist(), 0
        while len(lengths) < count - 1 and at + 2 <= len(window):
            end = at + 2 + window[at + 1]
            listed = window[at + 2 : end]
            if end > len(window) or window[at] > limits.VALUE or (listed and max(listed) >= count):
                break
            spread_min.append(window[at])
            lengths.append(len(listed))
            needed += listed
            at = end
        reader.scanner.advance(at)
        spread, listed = _service(reader, len(lengths), count, max(0, limits.DEPENDENCIES - len(needed)))
        spread_min.append(spread)
        lengths.append(len(listed))
        needed += listed
        if len(needed) > limits.DEPENDENCIES:
            reader.fail(0, f"service {len(lengths) - 1}", f"over the limit of {limits.DEPENDENCIES:,} dependencies")
    dependencies = np.column_stack([np.repeat(np.arange(count), lengths), np.array(needed, np.int64)])
    return {"spread_min": np.array(spread_min), "dependencies": dependencies}


def _service(reader: _Reader, s: int, services: int, max_length: int) -> tuple[int, list[int]]:
    names = ("minimum spread", "number of dependencies")
    spread, length = reader.table(1, [limits.VALUE, max_length], lambda _, column: f"{names[column]} of service {s}")[0]
    listed = reader.table(int(length), [services - 1], lambda k, _: f"dependency {k} of service {s}")
    return int(spread), listed.ravel().tolist()


def _processes(reader: _Reader, resources: int, services: int) -> dict[str, Any]:
    def describe(p: int, column: int) -> str:
        if 1 <= column <= resources:
            return f"requirement of process {p}, resource {column - 1}"
        return f"{'move cost' if column else 'service'} of process {p}"

    count = reader.count("processes", 1, limits.PROCESSES)
    rows = reader.table(count, [services - 1] + [limits.VALUE] * (resources + 1), describe)
    return {"service": rows[:, 0], "requirement": rows[:, 1:-1], "process_move_cost": rows[:, -1]}


def _objective(reader: _Reader, resources: int) -> dict[str, Any]:
    count = reader.count("balance triples", 0, limits.TRIPLES)
    names = ("first resource", "second resource", "target", "weight")
    largest = [resources - 1] * 2 + [limits.VALUE] * 2
    balance = reader.table(count, largest, lambda b, column: f"{names[column]} of balance triple {b}")
    kinds = ("process", "service", "machine")
    weights = reader.table(1, [limits.VALUE] * 3, lambda _, column: f"{kinds[column]} move weight")[0]
    return {"balance": balance} | {f"{kind}_move_weight": int(w) for kind, w in zip(kinds, weights, strict=True)}
