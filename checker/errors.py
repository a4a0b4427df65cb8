"""The errors that the suite raises on purpose, and the words of their messages."""

from collections.abc import Collection, Iterable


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


def require_choice(name: str, value: object, choices: Collection[str]) -> None:
    if value not in choices:
        raise InputError(f"{name}: expected one of {', '.join(choices)}, found {excerpt(value)}")
