"""One resource's use by machine, as shares of each one's capacity, in SVG."""

from itertools import pairwise

import numpy as np

from checker.instance import Array
from mrp_suite.picture.markup import text
from mrp_suite.wording.naming import Naming
from mrp_suite.wording.text import share
from mrp_suite.wording.usage import Use

NAMED = 24  # machines, up to which their names stand under the bars
_WIDTH, _HEIGHT = 500, 130  # of the bars' area
_LEFT, _TOP, _BOTTOM, _NAMES = 36, 8, 8, 52  # margins
_HIGHEST = 1.25  # of a capacity; a bar is cut off there
_WIDEST_GAP = 6
_ZONES = ("safe", "above", "over")  # of a bar, from the bottom
_LABEL, _HINT = 14, 48  # characters of a name


def charts(use: Use, naming: Naming, most_bars: int, has_safety_lines: bool) -> list[str]:
    """Before and after. If there are more machines than bars, a bar shows the fullest of some neighbours in rank."""
    machines = np.flatnonzero((use.capacity > 0) | (use.before > 0) | (use.after > 0))
    fills = [
        np.where(use.capacity > 0, at / np.maximum(use.capacity, 1), np.where(at > 0, np.inf, 0)).astype(float)
        for at in (use.before, use.after)
    ]
    top = min(_HIGHEST, max(1.0, *(fill.max() for fill in fills)))
    firsts = np.unique(np.linspace(0, len(machines), most_bars, endpoint=False).astype(int))[: len(machines)]
    safety = np.minimum(1, use.line / np.maximum(use.capacity, 1)).astype(float)
    chart = _Chart(use, naming, top, safety if has_safety_lines else use.levels)
    drawn = []
    for usage, fill in zip((use.before, use.after), fills, strict=True):
        ranked = machines if len(machines) <= NAMED else machines[np.argsort(-fill[machines], kind="stable")]
        drawn.append(chart.svg(ranked[firsts], np.diff([*firsts, len(machines)]), usage, fill))
    return drawn


class _Chart:
    def __init__(self, use: Use, naming: Naming, top: float, marks: Array | None) -> None:
        self._use = use
        self._naming = naming
        self._top = top
        self._marks = marks  # [machine]: the share at which a line is drawn

    def svg(self, machines: Array, counts: Array, usage: Array, fill: Array) -> str:
        use, width = self._use, _WIDTH / max(1, len(machines))
        gap = min(_WIDEST_GAP, width / 6) if width > 4 else 0.0
        has_names = counts.sum() == len(machines) <= NAMED
        paths = dict.fromkeys(("drained", *_ZONES, "line"), "")
        parts = []
        for place, (m, count) in enumerate(zip(machines.tolist(), counts.tolist(), strict=True)):
            x = _LEFT + place * width
            line = min(1, float(use.line[m] / use.capacity[m])) if use.capacity[m] else 0
            levels = np.minimum([0, line, float(use.capacity[m] > 0), np.inf], fill[m])
            for zone, (low, high) in zip(_ZONES, pairwise(levels.tolist()), strict=True):
                if high > low:
                    bottom, top = self._y(low), self._y(high)
                    paths[zone] += f"M{x + gap / 2:.1f} {bottom}V{top}h{width - gap:.2f}V{bottom}z"
            if use.is_drained[m]:
                paths["drained"] += f"M{x + gap / 2:.1f} {_TOP}v{_HEIGHT}h{width - gap:.2f}V{_TOP}z"
            elif self._marks is not None:
                paths["line"] += f"M{x:.1f} {self._y(self._marks[m])}h{width:.2f}"
            slot = f'class="slot" x="{x:.1f}" y="{_TOP}" width="{width:.1f}" height="{_HEIGHT}"'
            parts.append(f"<rect {slot}><title>{self._hint(m, count, usage[m])}</title></rect>")
            if has_names:
                place_at = f'transform="translate({x + width / 2:.1f} {_TOP + _HEIGHT + 10}) rotate(-35)"'
                label = text(self._naming.bare("machine", m), _LABEL)
                parts.append(f'<text {place_at} text-anchor="end">{label}</text>')
        bars = [f'<path class="{zone}" d="{path}"/>' for zone, path in paths.items() if path]
        box = f"0 0 {_LEFT + _WIDTH} {_TOP + _HEIGHT + (_NAMES if has_names else _BOTTOM)}"
        gridlines = map(self._gridline, (0, 0.5, 1))
        return "".join([f'<svg viewBox="{box}" role="img">', *gridlines, *bars, *parts, "</svg>"])

    def _y(self, level: float) -> str:
        return f"{_TOP + _HEIGHT * (1 - min(level, self._top) / self._top):.1f}"

    def _gridline(self, level: float) -> str:
        label = f'<text x="{_LEFT - 4}" y="{self._y(level)}" dy="3" text-anchor="end">{level:.0%}</text>'
        return f'<path class="grid" d="M{_LEFT} {self._y(level)}h{_WIDTH}"/>{label}'

    def _hint(self, m: int, count: int, usage: int) -> str:
        naming, r, capacity = self._naming, self._use.resource, self._use.capacity[m]
        amounts = f"{naming.amount(r, usage)} of {naming.amount(r, capacity)}"
        percent = f", {share(usage, capacity)}" if capacity else ""
        others = f"; and {count - 1} more" if count > 1 else ""
        state = ", drained" if self._use.is_drained[m] else ""
        return f"{text(naming.of('machine', m), _HINT)}{state}: {amounts}{percent}{others}"
