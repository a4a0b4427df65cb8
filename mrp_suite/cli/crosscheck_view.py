"""What `mrp crosscheck` shows a person."""

from collections import Counter
from collections.abc import Mapping

from rich.text import Text

from checker import Cost
from heuristic import ALGORITHMS
from mrp_suite.cli import display
from mrp_suite.cli.display import BAD, GOOD, say
from mrp_suite.cross_validation import Crosscheck
from mrp_suite.wording.text import count, listing

_MAX_ROWS, _MAX_FAILURES = 12, 5
_SHOWN_SOLUTIONS = ("smart-plus", "smart", "original")


def optima_reached(results: Mapping[str, Crosscheck]) -> dict[str, int]:
    return {
        name: sum(name in result.costs and result.costs[name].total == result.optimum for result in results.values())
        for name in ALGORITHMS
    }


def unfinished(results: Mapping[str, Crosscheck]) -> dict[str, int]:
    """For each part that left a gap open, on how many instances."""
    return Counter(part for result in results.values() for part in result.unfinished)


def show(results: Mapping[str, Crosscheck], failed: Mapping[str, str], shrunk: str | None, detailed: bool) -> None:
    if failed:
        say(f"DISAGREE  on {len(failed):,} of {count(len(results), 'instance')}", BAD)
    else:
        say(f"AGREE  on {count(len(results), 'instance')}", GOOD)
        say("  each solution is feasible, and its cost equals the checker's term by term")
        say("  aggregate <= every other bound <= every solution found <= original")
    if detailed:
        _one(*results.values())
    else:
        _many(results)
    for part, times in unfinished(results).items():
        say(
            f"{part} left its gap open on {count(times, 'instance')}, which is no disagreement",
            display.NOTE,
        )
    for name, repeat in list(failed.items())[:_MAX_FAILURES]:
        for item in results[name].disagreements[:2]:
            say()
            say(f"Instance {name}: {item.message}", BAD)
            if item.assignment:
                say(f"Assignment: {listing(item.assignment, 40)}")
            if item.costs:
                _terms(item.costs)
        say(f"To repeat: {repeat}")
    if failed:
        say(f"A shrunk instance is in {shrunk}" if shrunk else "--out DIR shrinks the first and saves it")


def _terms(costs: Mapping[str, Cost | None]) -> None:
    rows = [
        [term.replace("_", " "), *(getattr(cost, term) if cost else "infeasible" for cost in costs.values())]
        for term in (*Cost._fields, "total")
    ]
    display.show(["cost", *costs], rows)


def _one(result: Crosscheck) -> None:
    def verdict(part: str) -> Text:
        return Text("no", BAD) if part in result.failing_parts else Text("yes", GOOD)

    entries = [(value, 0, "bound", part) for part, value in result.bounds.items()]
    for part, cost in result.costs.items():
        entries.append((cost.total, 1, "optimum" if cost.total == result.optimum else "solution", part))
    rows = [[part, kind, value, verdict(part)] for value, _, kind, part in sorted(entries)]
    display.show(["part", "gives a", "value", "holds"], rows, names=2)
    best = min(result.costs, key=lambda part: result.costs[part].total)
    _terms({"original": result.costs["original"], best: result.costs[best]})
    say()
    if result.optimum is None:
        say("No optimum was proven in the time")
    for part, reason in result.skipped.items():
        say(f"Skipped {part}: {reason}", display.NOTE)


def _many(results: Mapping[str, Crosscheck]) -> None:
    if len(results) <= _MAX_ROWS:
        rows = []
        for name, result in results.items():
            bounds = [result.bounds.get(part, "-") for part in ("aggregate", "lp")]
            costs = [result.costs[part].total if part in result.costs else "-" for part in _SHOWN_SOLUTIONS]
            rows.append([name, *bounds, "-" if result.optimum is None else result.optimum, *costs])
        display.show(["instance", "aggregate", "LP", "optimum", *_SHOWN_SOLUTIONS], rows)
    rows = [[name, n, f"{n / len(results):.1%}"] for name, n in optima_reached(results).items()]
    display.show(["heuristic", "optima reached", "share"], rows)
