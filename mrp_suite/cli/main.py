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
from mrp_suite.cli.helping import COMMANDS, HELP_ALL, command_parser, epilog, overview_parser
from mrp_suite.cli.statuses import BUG, INTERRUPTED, OUTPUT_UNREAD, UNUSABLE
from mrp_suite.cli.streams import guard_streams
from mrp_suite.cli.text import complain

_BEGAN = time.monotonic()  # time limits count from here


def parser_of(name: str, shows_all: bool = False) -> argparse.ArgumentParser:
    module = import_module(f"mrp_suite.cli.{name}")
    parser = command_parser(name, module.__doc__ or "", shows_all)
    module.configure(parser)
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    parser.epilog = epilog(name, parser)
    return parser


def main(argv: list[str]) -> int:
    if not argv or argv[0] not in COMMANDS:
        _answer_without_a_command(argv)
    module = import_module(f"mrp_suite.cli.{argv[0]}")
    parser = parser_of(argv[0], shows_all=HELP_ALL in argv)
    args = parser.parse_intermixed_args(argv[1:], argparse.Namespace(began=_BEGAN))

    from checker.errors import UnsupportedError

    signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        return module.execute(args)
    except UnsupportedError as error:
        raise UnsupportedError(f"{args.model}: {error}" if getattr(args, "model", None) else error) from None


def _answer_without_a_command(argv: list[str]) -> NoReturn:
    from checker.errors import nearest

    parser = overview_parser()
    parser.add_argument("--version", action="version", version=f"mrp-suite {__version__}", help=argparse.SUPPRESS)
    if not argv:
        parser.exit(UNUSABLE, parser.format_help())
    if argv[0].startswith("-"):
        parser.parse_known_args(argv)
        parser.error("the command must come first; mrp --help lists them")
    parser.error(f"there is no command {argv[0]!r}{nearest(argv[0], COMMANDS) or '; mrp --help lists them'}")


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
