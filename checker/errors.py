"""The errors that the suite raises on purpose, and the checks of arguments that several packages make."""

import math
from collections.abc import Collection, Iterable
from numbers import Integral, Real


class InputError(ValueError):
    """Unusable input. The message names the file or argument, the place in it, and the cause."""


class UnsupportedError(InputError):
    """A legal instance that is beyond a solver's size or arithmetic."""


class CertificateError(ValueError):
    """A certificate that does not prove what it claims for this instance."""


def excerpt(text: object) -> str:
    """Quote a piece of input, short and with no control characters."""
    text = str(text)
    return repr(text if len(text) <= 24 else text[:21] + "...")


def nearest(word: object, names: Iterable[str], likeness: float = 0.4) -> str:
    """The end of a message that names the valid name most like `word`, if any is at all like it."""
    from difflib import get_close_matches

    folded = {name.casefold(): name for name in names}
    matches = get_close_matches(str(word).casefold()[:200], folded, n=1, cutoff=likeness)
    return f" (the nearest is {folded[matches[0]]!r})" if matches else ""


def require_number(name: str, value: object, unit: str) -> None:
    """Refuse an argument that is neither None nor a finite number of at least 0."""
    if value is not None and not (isinstance(value, Real) and 0 <= float(value) < math.inf):
        raise InputError(f"{name}: expected {unit}, at least 0, found {excerpt(value)}")


def require_whole(name: str, value: object, least: int = 0) -> None:
    """Refuse an argument that is neither None nor a whole number."""
    if value is not None and not (isinstance(value, Integral) and int(value) >= least):
        raise InputError(f"{name}: expected a whole number of at least {least}, found {excerpt(value)}")


def require_choice(name: str, value: object, choices: Collection[str]) -> None:
    if value not in choices:
        raise InputError(f"{name}: expected one of {', '.join(choices)}, found {excerpt(value)}")
