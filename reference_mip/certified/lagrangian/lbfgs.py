"""Limited-memory BFGS (Nocedal 1980) for a smooth concave function in a box. scipy is no dependency of the core."""

from collections import deque
from collections.abc import Callable

import numpy as np

from checker.instance import Array
from mrp_jit.stopping import Stop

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
    pairs: deque[tuple[Array, Array, float]] = deque(maxlen=_MEMORY)
    values = deque([value], maxlen=_WINDOW + 1)
    for _ in range(iterations):
        is_free = ~(((x <= box[0]) & (gradient < 0)) | ((x >= box[1]) & (gradient > 0)))
        direction = _direction(gradient * is_free, pairs, first_step) * is_free
        for length in _STEP_LENGTHS:
            if stop():
                return x, False
            new = np.clip(x + length * direction, *box)
            new_value, new_gradient = function(new)
            if new_value > value + _ARMIJO * max(0.0, gradient @ (new - x)):
                break
        else:  # no step gains, so forget the curvature and try the gradient itself
            if not pairs:
                return x, True
            pairs.clear()
            continue
        step, change = new - x, (gradient - new_gradient) * is_free
        if (curvature := float(step @ change)) > _MIN_CURVATURE * (gradient @ step):
            pairs.append((step, change, curvature))
        else:
            pairs.clear()
            first_step *= _FLAT_GROWTH
        x, value, gradient = new, new_value, new_gradient
        values.append(value)
        if len(values) > _WINDOW and value - values[0] < tolerance:
            return x, True
    return x, False


def _direction(gradient: Array, pairs: deque[tuple[Array, Array, float]], first_step: float) -> Array:
    """The two-loop recursion."""
    if not pairs:
        return gradient * first_step
    direction, shares = gradient.copy(), []
    for step, change, curvature in reversed(pairs):
        shares.append(step @ direction / curvature)
        direction -= shares[-1] * change
    direction *= pairs[-1][2] / (pairs[-1][1] @ pairs[-1][1])
    for (step, change, curvature), share in zip(pairs, reversed(shares), strict=True):
        direction += (share - change @ direction / curvature) * step
    return direction
