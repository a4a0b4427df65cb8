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
from mrp_suite.cli.statuses import BUG, INTERRUPTED, OUTPUT_UNREAD, UNUSABLE
from mrp_suite.cli.streams import guard_streams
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
    output = guard_streams()
    gc.disable()  # imports make many objects and no garbage
    _import_numpy_on_one_thread()
    gc.freeze()
    gc.enable()
    status = _status_of(command)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    output.flush()
    if isinstance(output.fault, BrokenPipeError):
        status = status or OUTPUT_UNREAD
    elif output.fault:
        complain(f"standard output: {output.fault.strerror}")
        status = status or UNUSABLE
    sys.stderr.flush()
    # Python's own exit would wait for work that the time limit cut short, and spend 0.2 s unloading numba.
    if "mrp_suite.solving.run" in sys.modules:
        os._exit(status)
    gc.freeze()  # spares a last collection
    sys.exit(status)


def _status_of(command: Callable[[list[str]], int]) -> int:
    from checker.errors import InputError

    try:
        return command(sys.argv[1:])
    except SystemExit as ending:  # of argparse
        return int(ending.code or 0)
    except KeyboardInterrupt:
        return _fail("interrupted", INTERRUPTED)
    except InputError as error:
        return _fail(error, UNUSABLE)
    except FileExistsError as error:
        return _fail(f"{error.filename}: is a file, but a folder is needed", UNUSABLE)
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else error, UNUSABLE)
    except MemoryError:
        return _fail("there is not enough memory for this instance", UNUSABLE)
    except Exception:  # Python would exit with 1, which scripts read as the answer no
        sys.excepthook(*sys.exc_info())
        return _fail("this is a bug in mrp-suite, and no verdict on the input", BUG)


def _leave(*_: object) -> NoReturn:
    with suppress(OSError):
        os.write(2, b"error: interrupted\n")
    os._exit(INTERRUPTED)


def _fail(error: object, status: int) -> int:
    """A result that was shown before the error comes out first."""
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
