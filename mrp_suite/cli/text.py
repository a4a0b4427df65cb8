"""JSON for scripts, and warnings and errors for people. Importing this does not load rich."""

import json
import sys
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


def show_notes() -> None:
    """From now on, what the library logs goes to standard error."""
    import logging  # here, so that `mrp check` starts fast

    class Notes(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            (warn if record.levelno >= logging.WARNING else note)(record.getMessage())

    logger = logging.getLogger("mrp_suite")
    logger.handlers = [Notes()]
    logger.setLevel(logging.INFO)
