"""Limited-memory BFGS (Nocedal 1980) for a smooth concave function in a box. scipy is no dependency of the core."""

from collections import deque
from collections.abc import Callable

import numpy as np

from checker.instance import Array
from mrp_jit.stopping import Stop
from reference_mip.certified.vectors import add_multiple, dot
from reference_mip.jit import kernel

_MEMORY = 20  # steps
_WINDOW = 10  # steps, over which convergence is judged
_STEP_LENGTHS = 0.3 ** np.arange(12)  # that the line search tries
_ARMIJO = 1e-4  # the least share of the predicted gain
_MIN_CURVATURE = 1e-3
_FLAT_GROWTH = 4  # of the first step, where the function is flat


def maximise(
    function: Callable[[Array], tuple[float, Array]],
    x: Array,
    first_step: float,
    iterations: int,
    tolerance: float,
    stop: Stop,
    box: tuple[Array, Array],
) -> tuple[Array, bool]:
    """`function` gives a value and a gradient. Returns the last x, and whether it converged to within `tolerance`."""
    value, gradient = function(x)
    pairs = _Pairs(len(x))
    values = deque([value], maxlen=_WINDOW + 1)
    for _ in range(iterations):
        is_free = ~(((x <= box[0]) & (gradient < 0)) | ((x >= box[1]) & (gradient > 0)))
        direction = pairs.direction(gradient * is_free, first_step) * is_free
        for length in _STEP_LENGTHS:
            if stop():
                return x, False
            new = np.clip(x + length * direction, *box)
            new_value, new_gradient = function(new)
            if new_value > value + _ARMIJO * max(0.0, gradient @ (new - x)):
                break
        else:  # no step gains, so forget the curvature and try the gradient itself
            if not pairs.count:
                return x, True
            pairs.count = 0
            continue
        step, change = new - x, (gradient - new_gradient) * is_free
        if (curvature := float(step @ change)) > _MIN_CURVATURE * (gradient @ step):
            pairs.append(step, change, curvature)
        else:
            pairs.count = 0
            first_step *= _FLAT_GROWTH
        x, value, gradient = new, new_value, new_gradient
        values.append(value)
        if len(values) > _WINDOW and value - values[0] < tolerance:
            return x, True
    return x, False


class _Pairs:
    """The latest steps, each with the change of the gradient, in a ring."""

    def __init__(self, dimension: int) -> None:
        self.count = 0  # of all so far
        self._steps = np.empty((_MEMORY, dimension))
        self._changes = np.empty((_MEMORY, dimension))
        self._curvatures = np.empty(_MEMORY)

    def append(self, step: Array, change: Array, curvature: float) -> None:
        place = self.count % _MEMORY
        self._steps[place] = step
        self._changes[place] = change
        self._curvatures[place] = curvature
        self.count += 1

    def direction(self, gradient: Array, first_step: float) -> Array:
        if not self.count:
            return gradient * first_step
        direction = gradient.copy()
        _two_loops(self._steps, self._changes, self._curvatures, self.count, np.empty(_MEMORY), direction)
        return direction


@kernel
def _two_loops(steps: Array, changes: Array, curvatures: Array, count: int, shares: Array, direction: Array) -> None:
    length = len(direction)
    oldest = max(0, count - _MEMORY)
    for number in range(count - 1, oldest - 1, -1):
        k = number % _MEMORY
        shares[k] = dot(steps, k * length, direction, 0, length) / curvatures[k]
        add_multiple(direction, 0, changes, k * length, length, -shares[k])
    latest = (count - 1) % _MEMORY
    scale = curvatures[latest] / dot(changes, latest * length, changes, latest * length, length)
    for at in range(length):
        direction[at] *= scale
    for number in range(oldest, count):
        k = number % _MEMORY
        factor = shares[k] - dot(changes, k * length, direction, 0, length) / curvatures[k]
        add_multiple(direction, 0, steps, k * length, length, factor)
