"""A clear error when a user's own `checker.py` or `heuristic.py` hides one of our packages."""

import os
import sys
from importlib.util import find_spec

# Each package, and a file that only ours holds.
_PACKAGES = {"checker": "placement.py", "reference_mip": "aggregate.py", "heuristic": "algorithms.py"}


def refuse_shadows() -> None:
    for package, own_file in _PACKAGES.items():
        if package in sys.modules:
            origin = getattr(sys.modules[package], "__file__", None)
        else:
            origin = spec.origin if (spec := find_spec(package)) else None
        if origin and not (
            os.path.basename(origin) == "__init__.py"
            and os.path.exists(os.path.join(os.path.dirname(origin), own_file))
        ):
            advice = "Rename it, or start Python with -P. The command mrp works in this folder as it is."
            raise ImportError(f"{origin} shadows the package '{package}' of mrp-suite. {advice}")
