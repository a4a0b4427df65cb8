"""What is possible: the PuLP model, exhaustive search, lower bounds and proofs."""

import lazy_loader

# Each name of `__init__.pyi` is loaded at its first use, so that only those who need PuLP wait for it.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
