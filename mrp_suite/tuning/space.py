"""A search space: each parameter's range or values, and how a setting reaches the solver."""

import math
import re
import shlex
from typing import Any, NamedTuple

from checker import InputError
from checker.errors import excerpt
from checker.files.structured import read_toml, require_known
from mrp_suite.programs.program import PLACEHOLDERS, fill, our_algorithm, placeholders_in, words_of
from mrp_suite.wording.text import flag_of

VERSION = 1
Value = int | float | str | bool
Setting = dict[str, Value]

THESIS_GRID: dict[str, list[Value]] = {
    "max_machines": [10, 16, 17, 25, 33, 41, 45],
    "max_processes": [10, 16, 17, 25, 33, 41, 45],
    "max_swap_processes": [500, 700, 1000, 1100, 1200, 1300],
    "heat": [770_000, 790_000, 810_000, 830_000, 850_000, 880_000],
    "reheat_after": [15_000, 17_500, 18_900, 19_500, 20_000, 30_000],
    "cooling_interval": [4_000, 4_200, 4_400, 4_600, 4_800],
    "cooling_factor": [0.96, 0.965, 0.97, 0.975, 0.98],
}


class Parameter(NamedTuple):
    """Some `values`; or else the range from `low` to `high`, of whole numbers if both are whole."""

    values: list[Value] | None = None
    low: float = 0
    high: float = 0
    log: bool = False
    default: Value | None = None

    @property
    def is_whole(self) -> bool:
        return type(self.low) is int and type(self.high) is int

    @property
    def size(self) -> float:
        """How many values it has."""
        if self.values:
            return len(set(self.values))
        return self.high - self.low + 1 if self.is_whole else math.inf

    def extremes(self) -> list[Value]:
        return self.values or [self.low, self.high]

    def examples(self) -> list[Value]:
        """A solver that takes these takes all."""
        is_real = not self.values and not self.is_whole
        return self.extremes() + ([math.nextafter(self.low, self.high)] if is_real else [])

    def middle(self) -> Value:
        if self.values:
            return self.values[(len(self.values) - 1) // 2]
        middle = math.sqrt(self.low) * math.sqrt(self.high) if self.log else (self.low + self.high) / 2
        return round(middle) if self.is_whole else middle

    def suggest(self, trial: Any, name: str) -> Value:
        if self.values:
            return trial.suggest_categorical(name, self.values)
        return (trial.suggest_int if self.is_whole else trial.suggest_float)(name, self.low, self.high, log=self.log)


Space = dict[str, Parameter]


def thesis_space() -> Space:
    return {name: Parameter(values) for name, values in THESIS_GRID.items()}


def read_space(path: str) -> Space:
    document = read_toml(path, VERSION, "a search space")
    require_known(document, ["parameters"], "key", f"{path}: ")
    entries = document.get("parameters")
    if not isinstance(entries, dict) or not entries:
        raise InputError(f"{path}: expected a table [parameters] with at least one entry")
    return {name: _parameter(name, entry, f"{path}: {name}: ") for name, entry in entries.items()}


def _parameter(name: str, entry: Any, place: str) -> Parameter:
    if not re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII) or name in (*PLACEHOLDERS, "trace"):
        taken = ", ".join(PLACEHOLDERS)
        raise InputError(f"{place}a name is a letter and then letters, digits or _, and none of {taken}")
    if not isinstance(entry, dict):
        raise InputError(f"{place}expected {{ low = ..., high = ... }} or {{ values = [...] }}, found {excerpt(entry)}")
    require_known(entry, Parameter._fields, "key", place)
    parameter = Parameter(**entry)
    if entry.keys() - {"default"} not in ({"values"}, {"low", "high"}, {"low", "high", "log"}):
        raise InputError(f"{place}give either values, or low and high")
    if "values" in entry and not (isinstance(parameter.values, list) and parameter.values):
        raise InputError(f"{place}values: expected a list of at least one value")
    kinds = (int, float, str, bool) if parameter.values else (int, float)
    for value in [*parameter.extremes(), entry.get("default", 0)]:
        if type(value) not in kinds or (type(value) is float and not math.isfinite(value)):
            wanted = "a finite number or a text" if parameter.values else "a finite number"
            raise InputError(f"{place}{excerpt(value)} is not {wanted}")
    if not parameter.values and not parameter.low < parameter.high:
        raise InputError(f"{place}low must be below high")
    if type(parameter.log) is not bool or (parameter.log and parameter.low <= 0):
        raise InputError(f"{place}log is true or false, and true needs a low above 0")
    return parameter


def defaults(command: str, space: Space) -> Setting:
    """What the winner is compared with. A template needs some value: the stated default, or else the middle."""
    is_template = bool(placeholders_in(command) & set(space))
    return {
        name: one.middle() if one.default is None else one.default
        for name, one in space.items()
        if is_template or one.default is not None
    }


def require_placeholders(command: str, space: Space) -> None:
    used = placeholders_in(command) - set(PLACEHOLDERS)
    if unknown := used - set(space):
        raise InputError(f"--solver {command!r}: {{{min(unknown)}}} is no parameter of the space")
    if (unused := set(space) - used) and placeholders_in(command) and not our_algorithm(command):
        raise InputError(f"--solver {command!r}: the template has no {{{min(unused)}}}")


def command_for(command: str, setting: Setting) -> str:
    """A template gets each value in its placeholder. Any other command gets `--name value`."""
    texts = {name: str(value).lower() if isinstance(value, bool) else str(value) for name, value in setting.items()}
    words, used = fill(words_of(command, "--solver"), texts), placeholders_in(command)
    for name in [name for name in texts if name not in used]:
        words += [flag_of(name), texts[name]]
    return shlex.join(words)
