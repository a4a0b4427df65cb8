"""What people touch: the runs, the command line, the generator, cross-validation, regression tests and benchmarks."""

import lazy_loader

from mrp_suite.shadowing import clear_shadows

clear_shadows()

__version__ = "0.5.0"

# Each name of `__init__.pyi` is loaded at its first use, so that `mrp check` starts fast.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
