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
