"""A solver's best cost against time, from the traces of its runs."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from checker import InputError
from checker.instance import Array
from mrp_suite.campaign.results import Results
from mrp_suite.campaign.store import Record
from mrp_suite.programs.program import our_algorithm
from mrp_suite.solving import trace

_MAX_TIMES = 600


class Curve(NamedTuple):
    seconds: Array
    lower: Array  # quartile
    median: Array
    upper: Array


def series(results: Results, record: Record, name: str, phase: str | None = None) -> tuple[list[float], list[float]]:
    """The seconds since its program started, and a column of the trace, of one phase or of all.

    Both are empty for a run that failed or left none.
    """
    path = results.store.path(record.key, ".trace.csv")
    if record.status != "ok" or not path.exists():
        return [], []
    try:
        text = path.read_text()
        seconds = trace.column(text, "seconds")
        loading = _loading(results, record, max(seconds, default=0))
        if phase:
            seconds = trace.column(text, "seconds", phase)
        return [loading + one for one in seconds], trace.column(text, name, phase)
    except (KeyError, TypeError, ValueError):
        cause = f"it has no columns 'seconds' and '{name}' of numbers; delete it to report without it"
        raise InputError(f"{path}: damaged: {cause}") from None


def _loading(results: Results, record: Record, traced: float) -> float:
    """The traces of our own algorithms begin once their code is loaded, and end with their program."""
    is_ours = our_algorithm(results.settings["solvers"][record.solver]["command"])
    return max(0.0, record.wall_seconds - traced) if is_ours else 0.0


def is_own_claim(results: Results, solver: str) -> bool:
    """Whether its traces are what a program said of itself. Only its last solution was checked."""
    if our_algorithm(results.settings["solvers"][solver]["command"]):
        return False
    return any(series(results, record, "best_cost")[0] for record in results.records if record.solver == solver)


def median_curve(results: Results, instance: str, solver: str) -> Curve | None:
    """Until its first figure, a run has the original cost; from its end or the limit on, its checked one.

    None without a trace.
    """
    records = results.runs.get((instance, solver), [])
    traces = [series(results, record, "best_cost") for record in records]
    if not any(seconds for seconds, _ in traces):
        return None
    steps = []
    for record, (seconds, costs) in zip(records, traces, strict=True):
        times = np.maximum.accumulate([0, *seconds, record.wall_seconds]).clip(max=results.settings["limit"])
        steps.append((times, np.array([results.fact(instance, "original_cost"), *costs, results.cost(record)], float)))
    grid = np.unique(np.concatenate([times for times, _ in steps]))
    grid = grid[np.unique(np.linspace(0, len(grid) - 1, _MAX_TIMES).astype(int))]
    at_times = [costs[times.searchsorted(grid, "right") - 1] for times, costs in steps]
    lower = np.quantile(at_times, 0.25, axis=0, method="lower")
    upper = np.quantile(at_times, 0.75, axis=0, method="higher")
    return Curve(grid, lower, np.median(at_times, axis=0), upper)


def time_to_gap(results: Results, record: Record, gap: Fraction) -> float | None:
    most = results.reference(record.instance) + gap * results.fact(record.instance, "original_cost") / 100
    if record.cost is None or record.cost > most:
        return None
    samples = zip(*series(results, record, "best_cost"), strict=True)
    reached = next((seconds for seconds, cost in samples if cost <= most), record.wall_seconds)
    return min(reached, results.settings["limit"])
