"""From an inventory to an ordinary instance: whole numbers, and more resources for the policies in use."""

from functools import partial

from checker.clusters.cluster import LINE, Cluster, Names, Together
from checker.clusters.goals import GOALS
from checker.clusters.model.assembly import Assembly
from checker.clusters.model.earlier_even import EARLIER_COSTS, LINEAR, additions_by_own_band
from checker.clusters.model.evenness import Addition, Evenness
from checker.clusters.model.goals import for_goal, unused_by_goal
from checker.clusters.model.groups import Bundles
from checker.clusters.model.levels import FULL
from checker.clusters.model.lines import additions
from checker.clusters.model.policies import Policies
from checker.clusters.model.rounding import TablesRounding
from checker.clusters.model.scaling import Triple, column_of, rounding_of, units_of
from checker.clusters.model.weights import Weights
from checker.clusters.read.amounts import as_decimal
from checker.clusters.read.columns import SAFETY
from checker.clusters.read.inventory import Inventory
from checker.clusters.read.settings import WEIGHTS
from checker.schema import limits

_ROUNDED_COST = "the cost of the rounded amounts, which versions up to 0.4 took"


def build_cluster(inventory: Inventory) -> Cluster:
    builder = _Builder(inventory)
    cluster = builder.build()
    rounding = builder.rounding() if cluster.rounded else None
    earlier: dict[str, partial[Cluster]] = {}
    if not (rounding and rounding.needs):  # or else the earlier instances had other solutions too
        if GOALS[cluster.goal].evens_out:
            earlier |= {cost: partial(_with_earlier_cost, inventory, cost) for cost in EARLIER_COSTS}
        if rounding and rounding.matters:
            earlier[_ROUNDED_COST] = partial(_with_earlier_cost, inventory, None)
    vars(cluster).update(rounding=rounding, earlier_costs=earlier)
    return cluster


def _with_earlier_cost(inventory: Inventory, cost: str | None) -> Cluster:
    return _Builder(inventory, cost).build()


class _Builder:
    def __init__(self, inventory: Inventory, earlier_cost: str | None = None) -> None:
        self._unused = unused_by_goal(inventory)
        self._earlier_cost = earlier_cost
        self.inventory = inventory = for_goal(inventory, is_linear=earlier_cost == LINEAR)
        settings, index = inventory.settings, inventory.resource_index
        has_levels = GOALS[settings.goal].evens_out and earlier_cost != LINEAR
        self._resources = list(inventory.resources.values())
        self._triples = [
            Triple(index(r1, "balance"), index(r2, "balance"), *rest) for r1, r2, *rest in settings.balance
        ]
        self._units = units_of(self._resources, self._triples, settings, has_levels)
        transient = {index(name, "transient") for name in settings.transient}
        own = [column_of(one, self._units[r], r in transient, settings) for r, one in enumerate(self._resources)]
        self._bundles = Bundles(inventory, inventory.together)
        self._policies = Policies(inventory, self._bundles)
        self._even = None
        if has_levels:
            self._even = Evenness(inventory, own, self._bundles, self._policies, heeds_spreads=not earlier_cost)
        self._own = self._even.own if self._even else own
        self._weights = Weights(inventory, self._own, self._units, self._triples, self._even)
        self._rounded = self._roundings()
        self._additions: list[Addition] = []

    def build(self) -> Cluster:
        if self._even:
            self._add_lines_and_floors(self._even)
        return self._with_groups()

    def rounding(self) -> TablesRounding:
        """Of the cluster that was built."""
        evened = self._even.resources if self._even else []
        return TablesRounding(
            self.inventory, self._units, self._own, evened, self._triples, self._weights, self._assemblies()
        )

    def _add_lines_and_floors(self, even: Evenness) -> None:
        if self._earlier_cost:
            wanted = additions_by_own_band(even, self._weights.of_factor)
        else:
            wanted = additions(even, self._with_groups(), self._weights.of_factor)
        room = limits.RESOURCES - len(self._own) - len(self._policies.columns)
        if room < len(wanted):
            even.warnings.append(f"the limit of {limits.RESOURCES} resources leaves the goal even a coarser cost")
        # The heuristic is faster if the resources that have a load cost stand together.
        self._additions = sorted(wanted[:room], key=lambda addition: addition.word != LINE)

    def _assemblies(self) -> list[Assembly]:
        """That of the bundles; and, if there are groups, that of the rows."""
        names = [resource.name for resource in self._resources]
        found = [Assembly(names, self._bundles, self._additions, self._policies)]
        if self._bundles.groups:
            rows = Bundles(self.inventory, [""] * len(self.inventory.processes))
            found.append(Assembly(names, rows, self._additions, Policies(self.inventory, rows)))
        return found

    def _with_groups(self) -> Cluster:
        of_bundles, *of_rows = self._assemblies()
        together = None
        if of_rows:
            together = Together(self._cluster(of_rows[0], None), self._bundles.of_row, self._bundles.groups)
        return self._cluster(of_bundles, together)

    def _cluster(self, assembly: Assembly, together: Together | None) -> Cluster:
        inventory = self.inventory
        bundles = assembly.bundles
        policies = assembly.policies
        extra = len(bundles.extra_machines)
        columns = assembly.columns(self._own)
        for first, *_ in self._triples:
            if columns[first].capacity[len(inventory.machines) :].any():
                cause = f"its first resource, {self._resources[first].name}, is transient and needed by new processes"
                inventory.settings.fail("balance", cause)
        costs = self._weights.fields(bundles)
        load_weight = list(self._weights.load)
        for r, addition in enumerate(self._additions, len(self._own)):
            is_line = addition.word == LINE
            load_weight.append(addition.weight if is_line else 0)
            if not is_line:
                costs["balance"].append([addition.resource, r, 1, addition.weight])
        return Cluster(
            transient=[column.transient for column in columns],
            load_weight=load_weight + [0] * len(policies.columns),
            neighbourhood=inventory.neighbourhood + [0] * extra,
            location=inventory.location + [0] * extra,
            spread_min=inventory.spread,
            dependencies=inventory.dependencies,
            service=policies.service,
            original=bundles.home,
            **costs,
            **assembly.tables(columns),
            names=self._names(bundles, policies),
            defaults=self._defaults(),
            warnings=self._warnings(),
            goal=inventory.settings.goal,
            states=inventory.state + ["extra"] * extra,
            rounded=self._rounded,
            encoding=inventory.settings.encoding,
            together=together,
            levels={r: self._even.levels(r) / FULL for r in self._even.resources} if self._even else {},
            overcommit=inventory.overcommit,
        )

    def _names(self, bundles: Bundles, policies: Policies) -> Names:
        inventory = self.inventory
        added = [f"{one.word} {self._resources[one.resource].name}" for one in self._additions]
        return Names(
            machines=inventory.machines + bundles.extra_machines,
            processes=bundles.names(),
            services=policies.services,
            locations=inventory.locations,
            neighbourhoods=inventory.neighbourhoods,
            resources=[resource.name for resource in self._resources],
            policies=added + policies.names,
            units=self._units,
            cost_scale=self._weights.scale,
            suffixes=[resource.suffix for resource in self._resources],
            apart=policies.apart_services,
        )

    def _roundings(self) -> dict[str, str]:
        found = {one.name: rounding_of(one, unit) for one, unit in zip(self._resources, self._units, strict=True)}
        if self._weights.rounds_moves:
            found["move_cost"] = f"to the nearest step of {as_decimal(self._weights.move_unit)}"
        return {name: how for name, how in found.items() if how}

    def _warnings(self) -> list[str]:
        warnings = list(self._even.warnings) if self._even else []
        if self._unused:
            warnings.append(f"the goal {self.inventory.settings.goal} does not use {', '.join(self._unused)}")
        return warnings

    def _defaults(self) -> dict[str, str]:
        inventory, weights, settings = self.inventory, self._weights, self.inventory.settings
        machines, processes = inventory.machine_sheet, inventory.process_sheet
        taken = {} if "goal" in settings.given else {"goal": settings.goal}
        lacks_safety = any("" in machines.optional(key + SAFETY) for key in inventory.resources)
        if lacks_safety and GOALS[settings.goal].has_safety_lines and "safety_share" not in settings.given:
            taken["safety_share"] = as_decimal(settings.safety_share)
        if GOALS[settings.goal].evens_out and "tolerance" not in settings.given:
            taken["tolerance"] = as_decimal(settings.tolerance)
        if GOALS[settings.goal].evens_out and "even" not in settings.given:
            taken["even"] = "all resources"
        for r, (key, resource) in enumerate(inventory.resources.items()):
            if r not in weights.given_load and weights.load[r]:
                taken[f"load.{resource.name}"] = f"{float(weights.load[r] / self._units[r] / weights.scale):.6g}"
            if empty := machines.columns[key].count("") + processes.columns[key].count(""):
                taken[resource.name] = f"0 in {empty:,} empty {'cells' if empty > 1 else 'cell'}"
        given_weights = settings.given.get("weights", {})
        taken |= {f"weights.{key}": str(weight) for key, weight in WEIGHTS.items() if key not in given_weights}
        of_settings = {"transient": "no resource", "distance": "no cost", "balance": "no cost"}
        of_machines = dict.fromkeys(("location", "neighbourhood"), "one for all machines")
        of_processes = {"service": "each process alone", "move_cost": "1"}
        taken |= {key: meaning for key, meaning in of_settings.items() if key not in settings.given}
        taken |= {key: meaning for key, meaning in of_machines.items() if key not in machines.columns}
        taken |= {key: meaning for key, meaning in of_processes.items() if key not in processes.columns}
        unused = [key for key in GOALS[settings.goal].unused if key not in inventory.resources]
        return {key: meaning for key, meaning in taken.items() if key.partition(".")[0] not in unused}
