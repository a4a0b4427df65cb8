"""Limited-memory BFGS for a smooth concave function in a box. scipy has one, but is no dependency of the core."""

from collections import deque
from collections.abc import Callable

import numpy as np

from checker.instance import Array
from reference_mip.stopping import Stop

_MEMORY = 20


def ascend(
    function: Callable[[Array], tuple[float, Array]],
    x: Array,
    first_step: float,
    iterations: int,
    tolerance: float,
    stop: Stop,
    box: tuple[Array, Array] | None = None,
) -> tuple[Array, bool]:
    """Climb from x. Also says whether it converged: ten steps in a row gained less than `tolerance` together."""
    value, slope = function(x)
    pairs: deque[tuple[Array, Array, float]] = deque(maxlen=_MEMORY)
    values = deque([value], maxlen=11)
    for _ in range(iterations):
        free = 1.0 if box is None else ~(((x <= box[0]) & (slope < 0)) | ((x >= box[1]) & (slope > 0)))
        direction = _direction(slope * free, pairs, first_step) * free
        for step in 0.3 ** np.arange(12):
            if stop():
                return x, False
            new = x + step * direction if box is None else np.clip(x + step * direction, *box)
            new_value, new_slope = function(new)
            if new_value > value + 1e-4 * max(0.0, slope @ (new - x)):
                break
        else:
            if not pairs:
                return x, True
            pairs.clear()
            continue
        moved, turned = new - x, (slope - new_slope) * free
        if (curvature := float(moved @ turned)) > 1e-3 * (slope @ moved):
            pairs.append((moved, turned, curvature))
        else:  # the function is flat along this step, so go further next time
            pairs.clear()
            first_step *= 4
        x, value, slope = new, new_value, new_slope
        values.append(value)
        if len(values) == values.maxlen and value - values[0] < tolerance:
            return x, True
    return x, False


def _direction(slope: Array, pairs: deque[tuple[Array, Array, float]], first_step: float) -> Array:
    """The two-loop recursion (Nocedal 1980)."""
    if not pairs:
        return slope * first_step
    direction, shares = slope.copy(), []
    for moved, turned, curvature in reversed(pairs):
        shares.append(moved @ direction / curvature)
        direction -= shares[-1] * turned
    direction *= pairs[-1][2] / (pairs[-1][1] @ pairs[-1][1])
    for (moved, turned, curvature), share in zip(pairs, reversed(shares), strict=True):
        direction += (share - turned @ direction / curvature) * moved
    return direction
