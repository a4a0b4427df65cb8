"""Small pieces of text."""

from collections.abc import Sequence


def printable(text: object) -> str:
    """The text with control characters spelled out, so that a name cannot steer the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in str(text))


def one_line(name: object) -> str:
    return printable(name).replace("\n", "\\n")


def share(part: int, whole: int, places: int = 0) -> str:
    return f"{float(part / whole):.{places}%}" if whole else "-"


def points(score: float | None) -> str:
    return "-" if score is None else f"{score:.4f}"


def plural(number: int, noun: str) -> str:
    if number == 1:
        return noun
    return f"{noun}es" if noun.endswith("s") else f"{noun}s"


def count(number: int, noun: str) -> str:
    return f"{number:,} {plural(number, noun)}"


def listing(items: Sequence[object], most: int | None = 6) -> str:
    shown = ", ".join(map(str, items[:most]))
    return shown if most is None or len(items) <= most else f"{shown} and {len(items) - most:,} more"


def flag_of(parameter: str) -> str:
    return "--" + parameter.replace("_", "-")
