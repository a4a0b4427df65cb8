"""What the tables say, validated, still in the user's units."""

import operator
from fractions import Fraction

from checker.clusters.read import cells
from checker.clusters.read.amounts import read_amounts
from checker.clusters.read.columns import resource_keys
from checker.clusters.read.resources import read_resources
from checker.clusters.read.settings import Settings
from checker.clusters.read.sheet import Directory, Sheet
from checker.errors import excerpt
from checker.schema import limits

NEW = -1  # the home of a process that is yet to be placed


class Inventory:
    def __init__(self, machines: Sheet, processes: Sheet, services: Sheet | None, settings: Settings) -> None:
        self.machine_sheet, self.process_sheet, self.settings = machines, processes, settings
        self.sheets = [sheet for sheet in (machines, processes, services) if sheet]
        for sheet in (machines, processes):
            if not sheet.rows:
                sheet.fail_header("no row follows the header")
        self.machines = machines.distinct("machine")
        self.processes = processes.distinct("process")
        keys = resource_keys(machines, processes, services, settings)

        self.locations, self.location = cells.numbered(machines, "location")
        self.neighbourhoods, self.neighbourhood = cells.numbered(machines, "neighbourhood")
        self.state = cells.states(machines)
        directory = Directory("machine", self.machines)
        homes = enumerate(processes.present("machine"))
        self.home = [directory.require(name, processes, p) if name else NEW for p, name in homes]
        processes.require_none_above("machine", directory.knows)

        self.resources, self.move_cost = read_resources(machines, processes, keys, settings)
        self.overcommit = settings.by_resource("overcommit", settings.overcommit, keys)
        self._empty_placeholders(keys, services)
        self._read_policies(machines.without(keys), processes.without(keys))
        self._read_services(processes, services)
        self._end_agents()

    def resource_index(self, name: str, setting: str) -> int:
        return self.settings.resource_index(setting, name, list(self.resources))

    def _empty_placeholders(self, resources: list[str], services: Sheet | None) -> None:
        """A service that has a row of its own is a name. So is a label, where other machines' cells are empty."""
        machines = self.machine_sheet
        is_settled = self.settings.missing is not None
        are_labels_used = "labels" not in resources and any(self.process_sheet.optional("requires"))
        if are_labels_used and all(machines.optional("labels")):
            cells.empty_placeholders(machines, "labels", (), is_settled)
        labels = {label.strip() for cell in machines.optional("labels") for label in cell.split(";")}
        known = {
            "service": set(services.optional("service") if services else ()),
            "requires": labels | set(self.machines),
            "apart": set(),
            "together": set(),
        }
        for key in [key for key in known if key not in resources]:
            cells.empty_placeholders(self.process_sheet, key, known[key], is_settled)

    def _read_policies(self, machines: Sheet, processes: Sheet) -> None:
        self.labels = cells.name_lists(machines, "labels")
        self.requires = cells.name_lists(processes, "requires")
        self.apart = cells.name_lists(processes, "apart")
        self.together = list(cells.single_names(processes, "together"))
        pinned, local = cells.truths(processes, "pinned"), cells.truths(processes, "local")
        self.pinned = list(map(operator.or_, pinned, local))
        for p in (p for p, home in enumerate(self.home) if home == NEW and self.pinned[p]):
            processes.fail(p, f"it is {'local' if local[p] else 'pinned'}, but has no machine")
        self.ends = [is_local and self.state[home] == "drain" for is_local, home in zip(local, self.home, strict=True)]

    def _read_services(self, processes: Sheet, sheet: Sheet | None) -> None:
        """A process without a service is alone in one that has its name, and that no table can speak of."""
        names = cells.single_names(processes, "service", "; the column 'apart' takes several groups to keep apart")
        self.services = [name for name in dict.fromkeys(names) if name]
        self.named_services = len(self.services)
        directory = Directory("service", list(self.services))
        self.service = []
        for process, name, ends in zip(self.processes, names, self.ends, strict=True):
            is_alone = ends or not name
            self.service.append(len(self.services) if is_alone else directory.exact[name])
            if is_alone:
                self.services.append(process)
        self.spread = [0] * len(self.services)
        self.dependencies: list[tuple[int, int]] = []
        if sheet is None:
            return
        if "service" in sheet.columns:
            sheet.require_none_above("service", directory.knows)
        if not sheet.rows:
            return
        spreads = read_amounts(sheet, [], self.settings.decimal_mark, plain=["spread"])["spread"]
        listed = [directory.require(name, sheet, index) for index, name in enumerate(sheet.filled("service"))]
        sheet.columns["service"] = [self.services[s] for s in listed]
        sheet.distinct("service")
        for index, (s, spread, needed) in enumerate(zip(listed, spreads, sheet.optional("depends_on"), strict=True)):
            if spread and (spread.denominator != 1 or spread > limits.VALUE):
                sheet.fail(index, f"spread: {excerpt(sheet.columns['spread'][index])} is no whole number of locations")
            self.spread[s] = int(spread or 0)
            others = cells.known_names(needed, directory)
            self.dependencies += [(s, directory.require(name, sheet, index)) for name in others]

    def _end_agents(self) -> None:
        """The agent of a drained machine stays there, needs nothing and belongs to nothing."""
        for p in (p for p, ends in enumerate(self.ends) if ends):
            self.requires[p], self.apart[p], self.together[p] = (), (), ""
            for resource in self.resources.values():
                resource.requirement[p] = Fraction(0)
