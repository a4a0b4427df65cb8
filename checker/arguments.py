"""One validation for the arguments of all public functions. An argument of one name means the same in each."""

import inspect
import math
import os
from collections.abc import Callable
from functools import wraps
from numbers import Integral, Real
from typing import Any, NamedTuple, ParamSpec, TypeVar, get_args

from checker.errors import InputError, excerpt

_Parameters = ParamSpec("_Parameters")
_Result = TypeVar("_Result")


class Expected(NamedTuple):
    words: str
    holds: Callable[[Any], bool]


def _whole(least: int) -> Expected:
    words = f"a whole number of at least {least}"
    return Expected(words, lambda value: isinstance(value, Integral) and int(value) >= least)


def _of_class(kind: type) -> Expected:
    return Expected(f"an object of the class {kind.__name__}", lambda value: isinstance(value, kind))


_SECONDS = Expected("seconds, at least 0", lambda value: isinstance(value, Real) and float(value) >= 0)
_POINTS = Expected("score points, at least 0", lambda value: _SECONDS.holds(value) and value < math.inf)
_FUNCTION = Expected("a function", callable)
_FILE = Expected("a file name", lambda value: isinstance(value, str | os.PathLike))
_BY_NAME = {
    "time_limit": _SECONDS,
    "stop": Expected("a threading.Event", lambda value: hasattr(value, "is_set")),
    **dict.fromkeys(("gap", "max_gap"), _POINTS),
    **dict.fromkeys(("iterations", "seed", "bound", "max_moves"), _whole(0)),
    **dict.fromkeys(("threads", "moves_per_step", "moves_per_machine", "random"), _whole(1)),
    **dict.fromkeys(("on_progress", "fails", "evaluate", "delta", "solver"), _FUNCTION),
    **dict.fromkeys(("path", "source", "model", "original", "output", "certificate", "trace"), _FILE),
    **dict.fromkeys(("out", "baseline", "save_baseline", "instances"), _FILE),
}


def validated(function: Callable[_Parameters, _Result]) -> Callable[_Parameters, _Result]:
    """Refuse an argument that its name or its annotated class rules out, with an InputError that names it."""
    parameters = inspect.signature(function).parameters
    rules = {name: rule for name, parameter in parameters.items() if (rule := _rule_for(parameter))}
    optional = {name for name, parameter in parameters.items() if type(None) in get_args(parameter.annotation)}

    @wraps(function)
    def checking(*given: _Parameters.args, **named: _Parameters.kwargs) -> _Result:
        __tracebackhide__ = True
        for name, value in (*zip(parameters, given, strict=False), *named.items()):
            if name in rules and not (value is None and name in optional) and not rules[name].holds(value):
                raise InputError(f"{name}: expected {rules[name].words}, found {excerpt(value)}")
        return function(*given, **named)

    return checking


def _rule_for(parameter: inspect.Parameter) -> Expected | None:
    """A name means another thing where it is annotated as a text, or as a class of ours."""
    kind = parameter.annotation
    if kind in (str, str | None):
        return Expected("a text", lambda value: isinstance(value, str))
    if isinstance(kind, type) and kind.__module__.startswith("checker."):
        return _of_class(kind)
    return _BY_NAME.get(parameter.name)
