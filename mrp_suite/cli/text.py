"""JSON for scripts, and warnings and errors for people. Importing this does not load rich."""

import json
import sys
import warnings
from typing import Any

from mrp_suite.wording.text import printable


def emit(fields: dict[str, Any]) -> None:
    print(json.dumps(fields))


def note(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


def warn(message: str) -> None:
    note(f"warning: {message}")


def complain(error: object) -> None:
    note(f"error: {error}")


def show_input_warnings() -> None:
    """From now on they are plain lines, without Python's file and line."""
    from checker.errors import InputWarning

    usual = warnings.formatwarning

    def formatted(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> str:
        if category is InputWarning:
            return f"warning: {printable(str(message))}\n"
        return usual(message, category, *place, **more)

    warnings.formatwarning = formatted  # type: ignore[assignment]


def show_notes() -> None:
    """From now on, what the library logs goes to standard error."""
    import logging  # here, so that `mrp check` starts fast

    class Notes(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            (warn if record.levelno >= logging.WARNING else note)(record.getMessage())

    logger = logging.getLogger("mrp_suite")
    logger.handlers = [Notes()]
    logger.setLevel(logging.INFO)
