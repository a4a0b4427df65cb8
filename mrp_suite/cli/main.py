"""The `mrp` command. It imports only the subcommand that is asked for."""

import argparse
import gc
import os
import signal
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import NoReturn

from mrp_suite import __version__
from mrp_suite.cli.text import complain

_BEGAN = time.monotonic()  # time limits count from here
COMMANDS = {
    "check": "verify solutions, and explain their cost or their violations",
    "score": "turn a cost into ROADEF and ROADEF_LB scores",
    "info": "describe an instance",
    "solve": "search for a good solution",
    "steps": "put a solution's moves in an order that can be carried out",
    "exact": "find an optimal solution, and prove it",
    "bound": "compute a lower bound, with a proof if asked",
    "verify": "check the proof of an optimum or a lower bound",
    "convert": "write a cluster's tables in the challenge's format",
    "crosscheck": "compare the checker, the MIP, the bounds and the heuristics",
    "regress": "test a solver against proven optima, or an evaluator against the checker",
    "corpus": "prove the optima of the built-in instances again",
    "generate": "write a random instance",
    "bench": "run solvers over instances and seeds",
    "report": "summarise a benchmark campaign",
    "tune": "search for a solver's best parameters",
    "compile": "compile the solvers now, so that no timed run has to",
}


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="mrp", description="The Machine Reassignment Problem (ROADEF/EURO 2012).")
    parser.add_argument("--version", action="version", version=f"mrp-suite {__version__}")
    if not argv or argv[0] not in COMMANDS:
        commands = parser.add_subparsers(metavar="COMMAND", required=True)
        for name, summary in COMMANDS.items():
            commands.add_parser(name, help=summary)
        parser.parse_args(argv)
        parser.error("the command must come first")
    module = import_module(f"mrp_suite.cli.{argv[0]}")
    parser = argparse.ArgumentParser(prog=f"mrp {argv[0]}", description=module.__doc__, allow_abbrev=False)
    module.configure(parser)
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    args = parser.parse_intermixed_args(argv[1:], argparse.Namespace(began=_BEGAN))

    from checker.errors import UnsupportedError

    signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        return module.execute(args)
    except UnsupportedError as error:
        raise UnsupportedError(f"{args.model}: {error}" if getattr(args, "model", None) else error) from None


def run(command: Callable[[list[str]], int] = main) -> NoReturn:
    """Run a command as a process: errors become one line and an exit status."""
    signal.signal(signal.SIGINT, _leave)  # an import that is interrupted may report anything, and nothing is lost yet
    gc.disable()  # imports make many objects and no garbage
    _import_numpy_on_one_thread()
    from checker.errors import InputError

    gc.freeze()
    gc.enable()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        status = command(sys.argv[1:])
        sys.stdout.flush()
    except BrokenPipeError:
        status = 141
    except KeyboardInterrupt:
        status = _fail("interrupted", 130)
    except InputError as error:
        status = _fail(error, 2)
    except FileExistsError as error:
        status = _fail(f"{error.filename}: is a file, but a folder is needed", 2)
    except OSError as error:
        status = _fail(f"{error.filename}: {error.strerror}" if error.filename else error, 2)
    except MemoryError:
        status = _fail("there is not enough memory for this instance", 2)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Python's own exit would wait for work that the time limit cut short, and spend 0.2 s unloading numba.
    if status == 141 or "mrp_suite.solving.run" in sys.modules:
        sys.stderr.flush()
        os._exit(status)
    gc.freeze()  # spares a last collection
    sys.exit(status)


def _leave(*_: object) -> NoReturn:
    os.write(2, b"error: interrupted\n")
    os._exit(130)


def _fail(error: object, status: int) -> int:
    """A result that was shown before the error must still come out."""
    with suppress(OSError):
        sys.stdout.flush()
    complain(error)
    return status


def _import_numpy_on_one_thread() -> None:
    """OpenBLAS's idle threads slow the start and compete with ours. Programs that we run get the user's setting."""
    ours = "OPENBLAS_NUM_THREADS" not in os.environ
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    import_module("numpy")
    if ours:
        del os.environ["OPENBLAS_NUM_THREADS"]
