"""This package's numba decorators. Its floats only propose proofs, so their operations may be reordered."""

from pathlib import Path

from mrp_jit.decorators import Decorators

_DECORATORS = Decorators(Path(__file__).parent, {"fastmath": {"reassoc", "contract", "nsz"}})
kernel, inlined, subroutine = _DECORATORS.kernel, _DECORATORS.inlined, _DECORATORS.subroutine
