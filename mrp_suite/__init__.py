"""What people touch: the runs, the command line, the generator, cross-validation, regression tests and benchmarks."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from mrp_suite.shadowing import clear_shadows

if TYPE_CHECKING:
    from mrp_suite.cross_validation import crosscheck
    from mrp_suite.generating.generator import generate
    from mrp_suite.generating.planting.planter import plant
    from mrp_suite.ordering.order import order
    from mrp_suite.regress.corpus import corpus
    from mrp_suite.regress.evaluators import assert_evaluator
    from mrp_suite.regress.shrinking import shrink
    from mrp_suite.regress.solvers import assert_solver
    from mrp_suite.solving.bound import bound
    from mrp_suite.solving.exact import exact
    from mrp_suite.solving.result import Progress, Result
    from mrp_suite.solving.solve import solve
    from mrp_suite.wording.violations import explain

clear_shadows()

__version__ = "0.4.0"
__all__ = [
    "Progress",
    "Result",
    "assert_evaluator",
    "assert_solver",
    "bound",
    "corpus",
    "crosscheck",
    "exact",
    "explain",
    "generate",
    "order",
    "plant",
    "shrink",
    "solve",
]

# Loaded on first use, so that `mrp check` starts fast.
_MODULES = {
    "Progress": "solving.result",
    "Result": "solving.result",
    "assert_evaluator": "regress.evaluators",
    "assert_solver": "regress.solvers",
    "bound": "solving.bound",
    "corpus": "regress.corpus",
    "crosscheck": "cross_validation",
    "exact": "solving.exact",
    "explain": "wording.violations",
    "generate": "generating.generator",
    "order": "ordering.order",
    "plant": "generating.planting.planter",
    "shrink": "regress.shrinking",
    "solve": "solving.solve",
}


def __dir__() -> list[str]:
    return sorted({*__all__, *(name for name in globals() if name.startswith("__"))})


if not TYPE_CHECKING:  # or a type checker would take any name

    def __getattr__(name: str) -> Any:
        if name in _MODULES:
            return getattr(import_module(f"mrp_suite.{_MODULES[name]}"), name)
        raise AttributeError(f"module 'mrp_suite' has no attribute '{name}'")
