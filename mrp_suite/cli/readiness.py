"""Waiting for compiled code. A compilation is finished and kept, and its time does not count against the limit."""

import argparse
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from concurrent.futures import wait

from mrp_suite import targets
from mrp_suite.cli import display
from mrp_suite.cli.background import in_background
from mrp_suite.cli.text import note, warn
from reference_mip.compiling import has_compiled

_POLL = 0.02


def get_ready(
    args: argparse.Namespace, wanted: Sequence[str], deadline: float, stop: threading.Event, is_absolute: bool = False
) -> bool:
    """Load or compile the targets. After a compilation `args.began` is later by its time. False if the run is over.

    Under an absolute limit the compilation goes on in a process of its own.
    """
    began, has_said = time.monotonic(), False
    is_cold = not all(map(targets.is_cached, wanted))
    loading = in_background(lambda: list(map(targets.warm_up, wanted)))
    with display.status(quiet=getattr(args, "quiet", False) or not sys.stderr.isatty()) as update:
        while wait([loading], _POLL).not_done:
            is_compiling = is_cold or has_compiled.is_set()
            if is_compiling and not has_said and not is_absolute:
                note(
                    "Compiling for this machine. It happens once, takes up to a minute, and the limit counts from then"
                )
                has_said = True
            update("compiling" if is_compiling else "loading", 0)
            is_late = time.monotonic() >= deadline and (is_absolute or not is_compiling)
            if is_late and is_compiling:
                _compile_apart(wanted)
                warn("the limit came before the search was compiled; 'mrp compile' now finishes that in the background")
                return False
            if is_late or stop.is_set():
                warn("the run ended before its search was loaded")
                return False
    loading.result()
    if has_said:
        args.began += time.monotonic() - began
    return True


def _compile_apart(wanted: Sequence[str]) -> None:
    argv = [sys.executable, "-P", "-m", "mrp_suite", "compile", *wanted]
    nothing = subprocess.DEVNULL
    subprocess.Popen(argv, stdin=nothing, stdout=nothing, stderr=nothing, start_new_session=True)
