"""What people touch: the command line, the generator, cross-validation, regression tests and benchmarks."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from mrp_suite.shadowing import refuse_shadows

if TYPE_CHECKING:
    from mrp_suite.lab.corpus import corpus
    from mrp_suite.lab.crosscheck import crosscheck
    from mrp_suite.lab.generator import generate
    from mrp_suite.lab.regress import assert_solver
    from mrp_suite.lab.shrinking import shrink

refuse_shadows()

__version__ = "0.1.0"
__all__ = ["assert_solver", "corpus", "crosscheck", "generate", "shrink"]

# Loaded on first use, so that `mrp check` starts fast.
_MODULES = {"assert_solver": "regress", "generate": "generator", "shrink": "shrinking"}


def __getattr__(name: str) -> Any:
    if name in __all__:
        return getattr(import_module(f"mrp_suite.lab.{_MODULES.get(name, name)}"), name)
    raise AttributeError(f"module 'mrp_suite' has no attribute '{name}'")
