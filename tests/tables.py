"""Small random tables with every policy, and what they mean in their own words."""

import csv
import itertools
from fractions import Fraction

from hypothesis import assume
from hypothesis import strategies as st

from checker import InputError, cluster_of

MACHINES = "abc"


@st.composite
def tables(draw):
    return drawn_tables(lambda *options: draw(st.sampled_from(options)))


def drawn_tables(pick):
    def rarely(*options):
        return pick("", "", "", "", *options)

    machines = [
        {
            "machine": name,
            "cpu": pick("1.8", "4", "0.3"),
            "disk": pick("4", "0.6"),
            "location": pick("x", "y"),
            "neighbourhood": pick("n", "n", "m"),
            "state": rarely("cordon", "drain"),
            "labels": pick("ssd", "ssd;gpu", ""),
        }
        for name in MACHINES
    ]
    processes = []
    for p in range(4):
        home = pick(*MACHINES, *MACHINES, "")
        row = {
            "process": f"p{p}",
            "machine": home,
            "cpu": pick("0.1", "0", "0.3", "1.5"),
            "disk": pick("", "0.3", "1.5"),
        }
        row |= {"service": ("web", "db", pick("", "web"), pick("", "db"))[p], "move_cost": pick("1", "2.5")}
        row |= {"apart": rarely("q", "q;r", "r"), "together": rarely("g", "g", "g", "h")}
        row |= {"requires": rarely("", "ssd", "ssd;gpu", "b"), pick("pinned", "local"): rarely("yes") if home else ""}
        processes.append(row)
    services = [{"service": "web", "spread": pick(0, 0, 1, 2), "depends_on": pick("", "db")}]
    options = {"transient": pick([], [], ["disk"]), "overcommit": {"cpu": pick(1, 1.5)}, "load": {"cpu": 3, "disk": 0}}
    return (
        machines,
        processes,
        services,
        options | {"distance": pick({}, {"same_location": 1, "same_neighbourhood": 2})},
    )


def compiled(drawn):
    try:
        return cluster_of(*drawn)
    except InputError as error:
        assert "together: the group" in str(error)
        assume(False)


class Meaning:
    """An assignment is a tuple of machine names, with an empty one for what is not placed."""

    def __init__(self, machines, processes, services, options):
        self.machines, self.options, self.web = {row["machine"]: row for row in machines}, options, services[0]
        self.home = tuple(row["machine"] for row in processes)
        self.rows = [row | {"fixed": row.get("pinned") or row.get("local")} for row in processes]
        for row in self.rows:
            row["ends"] = row.get("local") and self.machines[row["machine"]]["state"] == "drain"
        self.living = [p for p, row in enumerate(self.rows) if not row["ends"]]

    def need(self, p, resource):
        return Fraction(self.rows[p][resource] or 0) * (p in self.living)

    def capacity(self, name, resource):
        return Fraction(self.machines[name][resource]) * Fraction(self.options["overcommit"].get(resource, 1))

    def are_rivals(self, p, q):
        groups = [{self.rows[one]["service"], *self.rows[one]["apart"].split(";")} - {""} for one in (p, q)]
        return p != q and p in self.living and q in self.living and bool(groups[0] & groups[1])

    def may_hold(self, p, name):
        machine, required = self.machines[name], set(self.rows[p]["requires"].split(";")) - {""}
        return machine["state"] != "drain" and required <= {name, *machine["labels"].split(";")}

    def may_move(self, p, name):
        return not self.rows[p]["fixed"] and self.machines[name]["state"] != "cordon"

    def rules(self, at):
        """Whether the spread, the dependency and each together group hold."""

        def places(service, kind):
            return {self.machines[at[p]][kind] for p in self.living if self.rows[p]["service"] == service and at[p]}

        groups = [[at[p] for p in self.living if self.rows[p]["together"] == group] for group in "gh"]
        is_near = not self.web["depends_on"] or places("web", "neighbourhood") <= places("db", "neighbourhood")
        is_spread = len(places("web", "location")) >= self.web["spread"]
        return [is_spread, is_near, *(len(some) < 2 or (len(set(some)) == 1 and "" not in some) for some in groups)]

    def allows(self, at):
        if "" in at or not all(to == self.home[p] or self.may_move(p, to) for p, to in enumerate(at)):
            return False
        for name, resource in itertools.product(MACHINES, ("cpu", "disk")):
            is_held = resource in self.options["transient"]
            there = [p for p, to in enumerate(at) if to == name or (is_held and self.home[p] == name)]
            if sum(self.need(p, resource) for p in there) > self.capacity(name, resource):
                return False
        has_rivals = any(at[p] == at[q] and self.are_rivals(p, q) for p, q in itertools.combinations(range(4), 2))
        return all(self.may_hold(p, at[p]) for p in self.living) and not has_rivals and all(self.rules(at))

    def overfull(self, at):
        def used(name, resource):
            return sum(self.need(p, resource) for p, to in enumerate(at) if to == name)

        return {pair for pair in itertools.product(MACHINES, ("cpu", "disk")) if used(*pair) > self.capacity(*pair)}

    def allows_step(self, before, after):
        for p, name in ((p, name) for p, name in enumerate(after) if name != before[p]):
            there = [q for q in range(4) if name in (before[q], after[q])]
            if not self.may_move(p, name) or not self.may_hold(p, name) or any(self.are_rivals(p, q) for q in there):
                return False
            for resource in (resource for resource in ("cpu", "disk") if self.need(p, resource)):
                holding = [q for q in range(4) if self.home[q] == name and resource in self.options["transient"]]
                if sum(self.need(q, resource) for q in {*there, *holding}) > self.capacity(name, resource):
                    return False
        return all(now or not was for was, now in zip(self.rules(before), self.rules(after), strict=True))

    def cost(self, at):
        total = Fraction(0)
        for name in MACHINES:
            used = sum(self.need(p, "cpu") for p, to in enumerate(at) if to == name)
            safety = Fraction(str(self.options.get("safety_share", 0.9))) * self.capacity(name, "cpu")
            total += self.options["load"]["cpu"] * max(0, used - safety)
        for row, home, to in (one for one in zip(self.rows, self.home, at, strict=True) if one[1] != one[2]):
            total += Fraction(row["move_cost"])
            shared = [
                kind
                for kind in ("location", "neighbourhood")
                if home and self.machines[home][kind] == self.machines[to][kind]
            ]
            total += self.options["distance"].get(f"same_{shared[0]}", 0) if shared else 0
        return total


def hosts(*contents, drained=(), **options):
    """Machines of 10 units, each with processes of these sizes."""
    machines = [{"machine": f"h{m}", "mem": 10, "state": "drain" * (m in drained)} for m in range(len(contents))]
    rows = [(f"h{m}", size) for m, sizes in enumerate(contents) for size in sizes]
    processes = [{"process": f"p{p}", "machine": home, "mem": size} for p, (home, size) in enumerate(rows)]
    return machines, processes, (), options


def folder_of(path, machines, processes, _, options):
    for name, rows in (("machines", machines), ("processes", processes)):
        with open(path / f"{name}.csv", "w", newline="") as file:
            csv.writer(file).writerows([rows[0], *(row.values() for row in rows)])
    (path / "settings.toml").write_text("".join(f"{key} = {value!r}\n" for key, value in options.items()))
    return path


def rows_on_hosts(processes, machines=({}, {}), **more):
    """Machines of 8 units and processes of 1, all on the first, unless their rows say otherwise."""
    return cluster_of(
        [{"machine": f"h{m}", "cpu": 8} | row for m, row in enumerate(machines)],
        [{"process": f"p{p}", "machine": "h0", "cpu": 1} | row for p, row in enumerate(processes)],
        **more,
    )
