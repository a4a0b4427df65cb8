"""How a program or a function crashed: a sentence, and a cause that tells one crash from another."""

import re
import signal
import traceback
from pathlib import Path
from typing import Any, NamedTuple

_QUOTED = 200  # characters of a program's output
_OUR_FOLDER = Path(__file__).parents[1]
# As Python, Java, C# and C++ report one that nothing caught.
_EXCEPTION = re.compile(r"\b([A-Z]\w*(?:Error|Exception))\b|throwing an instance of '([^']+)'")


class Crash(NamedTuple):
    cause: str  # the status, the signal or the exception
    detail: str


def crash_of_program(ended: dict[str, Any], log: str) -> Crash:
    """`ended` is the supervisor's report, and `log` the end of what the program printed."""
    if "exit_code" not in ended:
        return Crash("", ended.get("error") or ended["lost"])
    if (code := ended["exit_code"]) < 0:
        cause = _signal_name(-code)
        detail = f"it was ended by {cause} ({signal.strsignal(-code)})"
    else:
        cause = f"status {code}"
        detail = f"it exited with {cause}"
    lines = log.strip().splitlines()
    thrown = [found for line in lines if (found := _EXCEPTION.search(line))]
    if thrown:
        cause += f", {thrown[-1][1] or thrown[-1][2]}"
    if lines:
        detail += f": {(thrown[-1].string if thrown else lines[-1]).strip()[:_QUOTED]}"
    return Crash(cause, detail)


def crash_of_function(error: Exception | SystemExit) -> Crash:
    """With the innermost place in the user's own code."""
    frames = traceback.extract_tb(error.__traceback__)[1:]  # the first is our call
    own = [frame for frame in frames if "site-packages" not in frame.filename and "/lib/python" not in frame.filename]
    own = [frame for frame in own if _OUR_FOLDER not in Path(frame.filename).parents] or frames
    place = f" ({own[-1].filename}, line {own[-1].lineno})" if own else ""
    line = f" at line {own[-1].lineno}" if own else ""
    name = type(error).__name__
    what = f"it called sys.exit({error.code!r})" if isinstance(error, SystemExit) else f"{name}: {error}"
    return Crash(name + line, what + place)


def _signal_name(number: int) -> str:
    try:
        return signal.Signals(number).name
    except ValueError:  # a real-time signal
        return f"signal {number}"
