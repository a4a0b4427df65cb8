"""A campaign's folder of invented runs on the official instances, which needs none of their files."""

from checker.official import OFFICIAL
from mrp_suite.campaign.store import Record, Store

KNOWN = {known.name: known for known in OFFICIAL}


def invented_campaign(folder, costs, traces=None):
    """`costs` has a list of them, by instance and solver. None is a run that crashed."""
    store = Store(folder)
    facts = {
        name: {
            "digest": KNOWN[name].digest,
            "original_cost": KNOWN[name].original_cost,
            "lower_bound": KNOWN[name].aggregate_bound,
            "official": name,
        }
        for name, _ in costs
    }
    solvers = {solver: {"command": "./solver {model} {output}", "threads": 1} for _, solver in costs}
    with store.locked():
        store.extend({"limit": 300.0, "grace": 1.0, "instances": facts, "solvers": solvers})
        for (name, solver), own in costs.items():
            for seed, cost in enumerate(own, 1):
                status = "crash" if cost is None else "ok"
                record = Record(name, solver, seed, 300.0, 1, status, cost, None, None, 299.0, 90.0, "", "", {}, 298.0)
                store.add(record, None, (traces or {}).get(record.key))
    return folder
