"""How full a cluster's machines are before and after a plan, in the terms of its goal."""

from collections.abc import Callable

from checker import Cluster
from checker.instance import Array
from mrp_suite.cli import display
from mrp_suite.wording.naming import Naming
from mrp_suite.wording.usage import Use, drained_sentence, goal_of


def show_use(cluster: Cluster, uses: list[Use]) -> None:
    naming = Naming(cluster)
    goal = goal_of(cluster)

    def in_use(use: Use) -> str:
        return f"{naming.amount(use.resource, use.after.sum())} of {naming.amount(use.resource, use.total_capacity)}"

    def change(figure: Callable[[Use, Array], str]) -> Callable[[Use], str]:
        return lambda use: f"{figure(use, use.before)} -> {figure(use, use.after)}"

    columns: dict[str, Callable[[Use], str]] = {"resource": lambda use: naming.of("resource", use.resource)}
    columns["in use"] = in_use
    if goal.evens_out:
        columns["level"] = Use.level
        columns["emptiest machine"] = change(Use.emptiest)
    columns["fullest machine"] = change(Use.fullest)
    if goal.has_safety_lines:
        columns["above safety"] = change(lambda use, usage: naming.amount(use.resource, use.above_line(usage)))
    if uses:
        display.show(list(columns), [[cell(use) for cell in columns.values()] for use in uses])
        if sentence := drained_sentence(cluster):
            display.say(sentence)
