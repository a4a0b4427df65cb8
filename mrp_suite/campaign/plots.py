"""The report's figures, as images inside the page. This module needs matplotlib."""

import base64
import io
import warnings
from fractions import Fraction
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from checker import InputError
from mrp_suite.campaign.export import html_section
from mrp_suite.campaign.results import Results
from mrp_suite.campaign.store import Record
from mrp_suite.programs.program import our_algorithm
from mrp_suite.solving import trace
from mrp_suite.wording.text import printable

_MAX_CURVES = 5  # seeds drawn for each solver


def sections(results: Results, gap: Fraction) -> list[str]:
    with matplotlib.rc_context({"text.parse_math": False, "font.size": 9}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        untraced = any(not _series(results, record, "best_cost")[0] for record in results.records)
        dots = " A run that left no trace is a dot at its end." if untraced else ""
        late = " A run that left no trace counts from its end." if untraced else ""
        reference = "the least cost of any run on its instance"
        reference = f"the certified bound, or without one of {reference}" if results.certified else reference
        within = f"The share of runs within {float(gap):g} score points of {reference}.{late}"
        figures = [
            ("Scores by seed", "Each dot is a run. Lower is better.", _boxes(results)),
            ("Cost against time", f"The best cost so far, for the first seeds.{dots}", _costs(results)),
            ("Runs within the gap against time", within, _shares(results, gap)),
            ("Temperature against time", "For the first seed. Below 0.01 is cut off.", _temperatures(results)),
        ]
        return [html_section(title, note, _image(title, figure)) for title, note, figure in figures if figure]


def _grid(count: int, across: int) -> tuple[Figure, list[Any]]:
    across = min(across, count)
    down = -(-count // across)
    figure = Figure((10, 2.9 * down + 0.3), layout="constrained")
    return figure, [figure.add_subplot(down, across, index + 1) for index in range(count)]


def _boxes(results: Results) -> Figure:
    figure, panels = _grid(len(results.instances), 3)
    for instance, panel in zip(results.instances, panels, strict=True):
        for place, solver in enumerate(results.solvers):
            if scores := [float(results.score(instance, cost)) for cost in results.costs(instance, solver)]:
                panel.boxplot(scores, positions=[place], widths=0.5, showfliers=False, medianprops={"color": "black"})
                panel.plot([place] * len(scores), scores, "o", color=f"C{place}", alpha=0.7, markersize=4)
        panel.set_xticks(range(len(results.solvers)), map(printable, results.solvers), rotation=20, ha="right")
        panel.set(title=printable(instance), ylabel="ROADEF score" if results.official(instance) else "ROADEF_LB")
    return figure


def _costs(results: Results) -> Figure:
    figure, panels = _grid(len(results.instances), 3)
    handles = {}
    for instance, panel in zip(results.instances, panels, strict=True):
        bound = results.bound(instance)
        for place, solver in enumerate(results.solvers):
            for record in results.runs.get((instance, solver), [])[:_MAX_CURVES]:
                seconds, costs = _series(results, record, "best_cost")
                style = "-" if seconds else "o"
                seconds, costs = (seconds, costs) if seconds else ([record.wall_seconds], [float(results.cost(record))])
                above = [max(1.0, cost - bound) for cost in costs]
                look = {"color": f"C{place}", "linewidth": 1, "markersize": 4, "drawstyle": "steps-post"}
                (handles[solver],) = panel.plot(seconds, above, style, **look)
        panel.set(title=printable(instance), xlabel="seconds", ylabel="cost above the lower bound")
        _logarithmic(panel)
    labels = [f" {printable(name)}" for name in handles]
    figure.legend(handles.values(), labels, loc="outside upper center", ncols=4, frameon=False)
    return figure


def _shares(results: Results, gap: Fraction) -> Figure:
    figure, (panel,) = _grid(1, 1)
    end = max(record.wall_seconds for record in results.records)
    for place, solver in enumerate(results.solvers):
        records = [record for record in results.records if record.solver == solver]
        times = sorted(time for record in records if (time := time_to_gap(results, record, gap)) is not None)
        shares = [100 * reached / len(records) for reached in range(len(times) + 1)]
        label = f" {printable(solver)}"
        panel.plot([0, *times, end], [*shares, shares[-1]], color=f"C{place}", drawstyle="steps-post", label=label)
    panel.set(xlabel="seconds", ylabel="% of runs", ylim=(-3, 103))
    figure.legend(loc="outside upper center", ncols=4, frameon=False)
    return figure


def time_to_gap(results: Results, record: Record, gap: Fraction) -> float | None:
    most = results.reference(record.instance) + gap * results.fact(record.instance, "original_cost") / 100
    if record.cost is None or record.cost > most:
        return None
    samples = zip(*_series(results, record, "best_cost"), strict=True)
    return next((seconds for seconds, cost in samples if cost <= most), record.wall_seconds)


def _temperatures(results: Results) -> Figure | None:
    commands = {name: results.settings["solvers"][name]["command"] for name in results.solvers}
    solvers = [name for name, command in commands.items() if our_algorithm(command) in ("smart", "smart-static")]
    instances = [name for name in results.instances if any((name, solver) in results.runs for solver in solvers)]
    if not instances:
        return None
    figure, panels = _grid(len(instances) * len(solvers), len(solvers))
    for index, (instance, solver) in enumerate((instance, solver) for instance in instances for solver in solvers):
        panel = panels[index]
        if index % len(solvers):
            panel.sharey(panels[index - 1])
        for record in results.runs.get((instance, solver), [])[:1]:
            seconds, heat = _series(results, record, "temperature")
            colour = f"C{results.solvers.index(solver)}"
            panel.plot(seconds, [max(value, 0.01) for value in heat], color=colour, linewidth=1)
        panel.set(title=printable(f"{instance}, {solver}"), xlabel="seconds", ylabel="temperature")
        _logarithmic(panel)
    return figure


def _logarithmic(panel: Any) -> None:
    """The default labels of a log axis are math text, which is off so that names stay text."""
    panel.set_yscale("log")
    low, high = panel.get_ylim()
    if high < 1_000 * low:  # too few powers of ten to label only those
        panel.yaxis.set_major_locator(MaxNLocator(5) if high < 10 * low else LogLocator(subs=(1, 3)))
    panel.yaxis.set_major_formatter(lambda value, _: f"{value:.6g}")
    panel.yaxis.set_minor_formatter(NullFormatter())


def _series(results: Results, record: Record, name: str) -> tuple[list[float], list[float]]:
    path = results.store.path(record.key, ".trace.csv")
    if record.status != "ok" or not path.exists():
        return [], []
    try:
        text = path.read_text()
        return trace.column(text, "seconds"), trace.column(text, name)
    except (KeyError, TypeError, ValueError):
        cause = f"it has no column '{name}' of numbers; delete it to report without it"
        raise InputError(f"{path}: damaged: {cause}") from None


def _image(title: str, figure: Figure) -> str:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=130)
    return f'<img alt="{title}" src="data:image/png;base64,{base64.b64encode(buffer.getvalue()).decode()}">'
