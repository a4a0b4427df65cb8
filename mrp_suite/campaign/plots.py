"""The report's figures, as files for a paper and as images in the page. This module needs matplotlib."""

import base64
import html
import io
import re
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from heuristic.results import END_OF, REHEAT
from mrp_suite.campaign.curves import is_own_claim, median_curve, series, time_to_gap
from mrp_suite.campaign.export import html_section
from mrp_suite.campaign.results import Results
from mrp_suite.campaign.store import Record
from mrp_suite.campaign.table import FAILED, FAILED_NOTE
from mrp_suite.keeping.folder import OwnFolder
from mrp_suite.programs.program import our_algorithm
from mrp_suite.wording.text import one_line

FORMATS = ("pdf", "svg")
_STYLE: dict[str, Any] = {
    "text.parse_math": False,
    "text.usetex": False,
    "axes.formatter.use_mathtext": False,
    "font.size": 8,
    "pdf.fonttype": 42,
    "svg.hashsalt": "mrp",
    "axes.titlesize": 9,
}
_WIDTH = 6.5  # inches, about that of a page's text
_PANEL_HEIGHT = 1.9
_LEAST_POWER = 10_000  # on an axis, that is written as 1e4
_ACROSS = 3
_PANELS = 12  # in one figure
_LONGEST_NAME = 24  # characters
_CLOCK = "Time counts from the start of each program. What a run finds after the limit is drawn at the limit."


class Picture(NamedTuple):
    name: str
    title: str
    note: str
    figure: Figure


def draw(results: Results, gap: Fraction, with_temperatures: bool, folder: OwnFolder) -> tuple[list[str], list[Path]]:
    """The page's sections, and the files. Those that an earlier report left in the folder are removed."""
    sections, paths = [], []
    folder.clear()
    with matplotlib.rc_context(_STYLE):
        for name, title, note, figure in _Painter(results).pictures(gap, with_temperatures):
            image = base64.b64encode(_rendered(figure, "png")).decode()
            figure.set_layout_engine("none")  # which is most of the time, and is done
            sections.append(
                html_section(title, note, f'<img alt="{html.escape(title)}" src="data:image/png;base64,{image}">')
            )
            paths += [folder.write(f"{name}.{ending}", _rendered(figure, ending)) for ending in FORMATS]
    return sections, paths


class _Painter:
    def __init__(self, results: Results) -> None:
        self._results = results
        self._colour = dict(zip(results.solvers, _colours(len(results.solvers)), strict=False))
        self._limit = results.settings["limit"]
        self._claims = {solver for solver in results.solvers if is_own_claim(results, solver)}

    def pictures(self, gap: Fraction, with_temperatures: bool) -> Iterator[Picture]:
        results = self._results
        has_failed = any(record.status != "ok" for record in results.records)
        failures = f" {FAILED_NOTE}" if has_failed else ""
        claims = " A dashed curve is a program's own claim: only its last solution was checked." if self._claims else ""
        for suffix, of_set, instances in self._batches():
            note = "Each dot is a run" + (", and a cross a failed one" if has_failed else "") + ". Lower is better."
            yield Picture(f"boxes{suffix}", f"Scores by seed{of_set}", note + failures, self._boxes(instances))
            note = (
                "The median of the best cost so far, shaded between the quartiles. A solver without a trace is a dot "
                f"at its end. A cost that meets the lower bound is drawn at 1. {_CLOCK}{claims}{failures}"
            )
            yield Picture(f"curves{suffix}", f"Cost against time{of_set}", note, self._curves(instances))
            if with_temperatures and (figure := self._temperatures(instances)):
                note = (
                    "Samples of each solver's first run, and each reheat. While it climbs, the temperature is 0 and is "
                    "not drawn. A dotted line marks the end of HC2."
                )
                yield Picture(f"temperatures{suffix}", f"Temperature against time{of_set}", note, figure)
            if with_temperatures and (figure := self._reheats(instances)):
                note = "The score of the current solution at each reheat, in each solver's first run."
                yield Picture(f"reheats{suffix}", f"Score at each reheat{of_set}", note, figure)
        reference = "the least cost of any run on its instance"
        reference = f"the certified bound, or without one of {reference}" if results.certified else reference
        note = f"The share of runs within {float(gap):g} score points of {reference}."
        note += f" A run without a trace counts from its end. {_CLOCK}{claims}{failures}"
        yield Picture("within_gap", "Runs within the gap against time", note, self._shares(gap))

    def _batches(self) -> Iterator[tuple[str, str, list[str]]]:
        """The instances of each figure, with the end of its file's name and of its title."""
        sets = self._results.sets()
        for name, members in sets.items():
            for number, first in enumerate(range(0, len(members), _PANELS), 1):
                words = [name] * (len(sets) > 1) + [f"part {number}"] * (len(members) > _PANELS)
                suffix = "".join(f"_{word.split()[-1]}" for word in words)
                yield suffix, "".join(f", {word}" for word in words), members[first : first + _PANELS]

    def _label(self, solver: str, instances: list[str]) -> str:
        return _shortened(solver) + FAILED * bool(self._results.failures(instances, solver))

    def _boxes(self, instances: list[str]) -> Figure:
        results = self._results
        figure, panels = _grid(len(instances))
        for instance, panel in zip(instances, panels, strict=True):
            for place, solver in enumerate(results.solvers):
                records = results.runs.get((instance, solver), [])
                scores = [float(results.score(instance, results.cost(record))) for record in records]
                if scores:
                    panel.boxplot(
                        scores, positions=[place], widths=0.55, showfliers=False, medianprops={"color": "black"}
                    )
                for marker, is_ok in (("o", True), ("x", False)):
                    own = [score for score, one in zip(scores, records, strict=True) if (one.status == "ok") == is_ok]
                    panel.plot([place] * len(own), own, marker, color=self._colour[solver], alpha=0.7, markersize=3.5)
            panel.set(title=_shortened(instance), xticks=[], xlim=(-0.6, len(results.solvers) - 0.4))
            panel.set_ylabel("ROADEF score" if results.official(instance) else "ROADEF_LB")
            panel.ticklabel_format(axis="y", useOffset=False, style="plain")
        dots = {
            self._label(one, instances): Line2D([], [], color=colour, marker="o", linestyle="")
            for one, colour in self._colour.items()
        }
        return _with_legend(figure, list(dots.items()))

    def _curves(self, instances: list[str]) -> Figure:
        results, handles = self._results, {}
        figure, panels = _grid(len(instances))
        for instance, panel in zip(instances, panels, strict=True):
            bound = results.bound(instance)
            for solver, colour in self._colour.items():
                if curve := median_curve(results, instance, solver):
                    lower, median, upper = (np.maximum(1, costs - bound) for costs in curve[1:])
                    panel.fill_between(curve.seconds, lower, upper, step="post", color=colour, alpha=0.2, linewidth=0)
                    (handles[solver],) = panel.plot(curve.seconds, median, **self._line(solver))
                elif records := results.runs.get((instance, solver)):
                    end = min(self._limit, np.median([record.wall_seconds for record in records]))
                    cost = np.median(np.array(results.costs(instance, solver), float))
                    (dot,) = panel.plot(end, max(1, cost - bound), "o", color=colour, markersize=3.5)
                    handles.setdefault(solver, dot)
            panel.set(title=_shortened(instance), xlabel="seconds")
            _logarithmic(panel)
        figure.supylabel("cost above the lower bound", fontsize=_STYLE["font.size"])
        return _with_legend(
            figure, [(self._curve_label(one, instances), handles[one]) for one in self._colour if one in handles]
        )

    def _shares(self, gap: Fraction) -> Figure:
        results, handles = self._results, []
        figure, (panel,) = _grid(1)
        end = min(self._limit, max(record.wall_seconds for record in results.records))
        for solver in results.solvers:
            records = [record for record in results.records if record.solver == solver]
            times = sorted(time for record in records if (time := time_to_gap(results, record, gap)) is not None)
            shares = [100 * reached / len(records) for reached in range(len(times) + 1)]
            (line,) = panel.plot([0, *times, max([end, *times])], [*shares, shares[-1]], **self._line(solver))
            handles.append((self._curve_label(solver, results.instances), line))
        panel.set(xlabel="seconds", ylabel=f"% of runs within {float(gap):g} points", ylim=(-3, 103))
        return _with_legend(figure, handles)

    def _temperatures(self, instances: list[str]) -> Figure | None:
        """As dots: a line between two samples would show temperatures that did not occur."""
        samples = {}
        for key, record in self._first_runs(instances).items():
            points = np.column_stack(series(self._results, record, "temperature"))
            samples[key] = points[points[:, 1] > 0]
        figure, panels = self._dots(instances, samples)
        for instance, panel in panels.items():
            panel.set_ylabel("temperature")
            _logarithmic(panel)
            for (_, solver), record in self._first_runs([instance]).items():
                for seconds in series(self._results, record, "cost", END_OF + "HC2")[0]:
                    panel.axvline(seconds, color=self._colour[solver], linestyle=":", linewidth=0.8)
        return figure

    def _reheats(self, instances: list[str]) -> Figure | None:
        samples = {}
        for key, record in self._first_runs(instances).items():
            seconds, costs = series(self._results, record, "cost", REHEAT)
            scores = [float(self._results.score(record.instance, int(cost))) for cost in costs]
            samples[key] = np.column_stack([seconds, scores])
        figure, panels = self._dots(instances, samples)
        for instance, panel in panels.items():
            panel.set_ylabel("ROADEF score" if self._results.official(instance) else "ROADEF_LB")
            panel.ticklabel_format(axis="y", useOffset=False, style="plain")
        return figure

    def _first_runs(self, instances: list[str]) -> dict[tuple[str, str], Record]:
        """Of our own algorithms, by instance and solver."""
        solvers = self._results.settings["solvers"]
        runs = self._results.runs.items()
        return {key: own[0] for key, own in runs if key[0] in instances and our_algorithm(solvers[key[1]]["command"])}

    def _dots(self, instances: list[str], samples: dict[tuple[str, str], Any]) -> tuple[Figure | None, dict[str, Any]]:
        """A panel for each instance that has any."""
        samples = {key: points for key, points in samples.items() if len(points)}
        shown = [name for name in instances if any(key[0] == name for key in samples)]
        if not shown:
            return None, {}
        figure, grid = _grid(len(shown))
        panels = dict(zip(shown, grid, strict=True))
        handles = {}
        for (instance, solver), points in samples.items():
            (handles[solver],) = panels[instance].plot(*points.T, ".", color=self._colour[solver], markersize=2.5)
            panels[instance].set(title=_shortened(instance), xlabel="seconds")
        return _with_legend(figure, [(_shortened(solver), handle) for solver, handle in handles.items()]), panels

    def _line(self, solver: str) -> dict[str, Any]:
        style = "--" if solver in self._claims else "-"
        return {"color": self._colour[solver], "linestyle": style, "linewidth": 1, "drawstyle": "steps-post"}

    def _curve_label(self, solver: str, instances: list[str]) -> str:
        return self._label(solver, instances) + (" (its own claim)" if solver in self._claims else "")


def _colours(count: int) -> list[Any]:
    """All differ, whatever the user's own cycle of colours is."""
    paired = list(matplotlib.colormaps["tab20"](range(20)))
    if count <= len(paired):
        return [*paired[::2], *paired[1::2]]
    return list(matplotlib.colormaps["turbo"](np.linspace(0, 1, count)))


def _shortened(name: str) -> str:
    """In the middle, as names often differ at their ends. A character that the font lacks is its code point."""
    font = get_font(findfont(FontProperties()))
    name = "".join(c if font.get_char_index(ord(c)) else f"[U+{ord(c):04X}]" for c in one_line(name))
    half = _LONGEST_NAME // 2 - 1
    return name if len(name) <= _LONGEST_NAME else f"{name[:half]}...{name[-half:]}"


def _grid(count: int) -> tuple[Figure, list[Any]]:
    across = min(_ACROSS, count)
    down = -(-count // across)
    figure = Figure((_WIDTH, _PANEL_HEIGHT * down + 0.7), layout="constrained")
    return figure, [figure.add_subplot(down, across, index + 1) for index in range(count)]


def _with_legend(figure: Figure, entries: list[tuple[str, Any]]) -> Figure:
    labels = [f" {label}" for label, _ in entries]  # matplotlib hides one that begins with an underscore
    columns = 3 if max(map(len, labels)) <= _LONGEST_NAME + 6 else 2
    figure.legend([handle for _, handle in entries], labels, loc="outside upper center", ncols=columns, frameon=False)
    return figure


def _logarithmic(panel: Any) -> None:
    """The default labels of a log axis are math text, which is off so that names stay text."""
    panel.set_yscale("log")
    low, high = panel.get_ylim()
    if high < 1_000 * low:  # too few powers of ten to label only those
        panel.yaxis.set_major_locator(MaxNLocator(4) if high < 10 * low else LogLocator(subs=(1, 3)))
    panel.yaxis.set_major_formatter(_tick_label)
    panel.yaxis.set_minor_formatter(NullFormatter())


def _tick_label(value: float, _: object) -> str:
    return f"{value:g}" if value < _LEAST_POWER else re.sub(r"\.?0*e\+0?", "e", f"{value:.5e}")


def _rendered(figure: Figure, ending: str) -> bytes:
    """Without a date, so that the same results give the same file."""
    undated = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
    buffer = io.BytesIO()
    figure.savefig(buffer, format=ending, dpi=150, metadata=undated.get(ending))
    return buffer.getvalue()
