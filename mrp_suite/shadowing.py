"""A user's own `checker.py` or `heuristic.py` may hide one of our packages. Commands look past it; scripts fail."""

import os
import sys
from importlib.util import find_spec

# Each package, and a file that only ours holds.
_PACKAGES = {"checker": "placement.py", "reference_mip": "aggregate.py", "heuristic": "algorithms.py"}
_COMMANDS = ("mrp", "solution_checker")


def clear_shadows() -> None:
    is_command = _is_command()
    for package in _PACKAGES:
        while shadow := _shadow_of(package):
            folder = os.path.dirname(os.path.dirname(shadow) if shadow.endswith("__init__.py") else shadow)
            others = [entry for entry in sys.path if os.path.abspath(entry) != os.path.abspath(folder)]
            if not is_command or others == sys.path:
                advice = "Rename it, or start Python with -P. The command mrp works in this folder as it is."
                raise ImportError(f"{shadow} shadows the package '{package}' of mrp-suite. {advice}")
            sys.path[:] = others


def _is_command() -> bool:
    program = sys.argv[0] if sys.argv else ""
    if program == "-m":  # as it is until the module's package is imported
        return sys.orig_argv[-len(sys.argv)] == __package__
    return os.path.basename(program).removesuffix(".exe") in _COMMANDS


def _shadow_of(package: str) -> str | None:
    if package in sys.modules:
        origin = getattr(sys.modules[package], "__file__", None)
    else:
        origin = spec.origin if (spec := find_spec(package)) else None
    if not origin:
        return None
    folder, name = os.path.split(origin)
    is_ours = name == "__init__.py" and os.path.exists(os.path.join(folder, _PACKAGES[package]))
    return None if is_ours else origin
