"""The levels of the goal `even`, and the cost around them."""

import highspy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from checker import InputError, check, cluster_of
from mrp_suite import explain
from tests.tables import hosts
from tests.uneven import tiny

LABELS = st.sets(st.sampled_from("xyz"))


def levels(machines, processes):
    cluster = cluster_of(machines, processes, (), {"goal": "even", "tolerance": 0})
    return (cluster.safety_capacity[:, 0] / cluster.capacity[:, 0])[: len(machines)].tolist()


def least_use(machines, processes, ceilings, measured):
    """The least share of the fullest of the `measured` machines, if processes may be split."""
    model = highspy.Highs()
    model.silent()
    top, parts = model.addVariable(), model.addVariables(len(processes), len(machines))
    for own, row in zip(parts, processes, strict=True):
        model.addConstr(model.qsum(own) == row["disk"])
        for part, one in zip(own, machines, strict=True):
            has_labels = set(row["requires"].split(";")) <= {"", *one["labels"].split(";")}
            if not has_labels or (row["pinned"] and row["machine"] != one["machine"]):
                model.addConstr(part <= 0)
    for m, one in enumerate(machines):
        model.addConstr(model.qsum(parts[:, m]) <= (ceilings[m] + 1e-7) * one["disk"])
        if m in measured:
            model.addConstr(model.qsum(parts[:, m]) - one["disk"] * top <= 0)
    model.minimize(top)
    return model.getObjectiveValue()


def levels_by_lp(machines, processes):
    """Minimise the fullest, fix a machine that cannot be emptier than that, and repeat."""
    ceilings, unfixed = dict.fromkeys(range(len(machines)), 1), set(range(len(machines)))
    for _ in machines:
        ceilings |= dict.fromkeys(unfixed, least_use(machines, processes, ceilings, unfixed))
        unfixed.remove(max(unfixed, key=lambda m: least_use(machines, processes, ceilings, {m})))
    return list(ceilings.values())


@settings(max_examples=40)
@given(
    st.lists(st.tuples(st.sampled_from([100, 150, 400]), LABELS), min_size=2, max_size=4),
    st.lists(st.tuples(st.integers(0, 3), st.integers(1, 12), LABELS, st.integers(0, 4)), min_size=1, max_size=8),
)
def test_they_are_those_of_the_most_even_fractional_assignment(kinds, rows):
    machines = [
        {"machine": f"h{m}", "disk": size, "labels": ";".join(sorted(own))} for m, (size, own) in enumerate(kinds)
    ]
    processes = []
    for p, (place, size, wanted, luck) in enumerate(rows):
        home = place % len(kinds)
        row = {"requires": ";".join(sorted(wanted & kinds[home][1])), "pinned": "" if luck else "yes"}
        processes.append({"process": f"p{p}", "machine": f"h{home}", "disk": size} | row)
    assert levels(machines, processes) == pytest.approx(levels_by_lp(machines, processes), abs=2e-3)


def zoned(zones, replicas, spread, pinned=()):
    """Hosts of 100 units in these zones, and a service for each list of sizes. It begins on the zones' first hosts."""
    machines = [{"machine": f"h{m}", "location": zone, "disk": 100} for m, zone in enumerate(zones)]
    firsts = [zones.index(zone) for zone in dict.fromkeys(zones)]
    processes = [
        {"process": f"p{s}_{k}", "machine": f"h{firsts[k]}", "disk": size, "service": f"s{s}"}
        | {"pinned": "yes" * (k in pinned)}
        for s, sizes in enumerate(replicas)
        for k, size in enumerate(sizes)
    ]
    services = [{"service": f"s{s}", "spread": spread} for s in range(len(replicas))]
    return cluster_of(machines, processes, services, {"goal": "even"}).levels[0].tolist()


@pytest.mark.parametrize(
    ("zones", "replicas", "spread", "pinned", "expected"),
    [
        ("abbcccc", [[10] * 3] * 6, 3, (), [0.6, 0.3, 0.3, 0.15, 0.15, 0.15, 0.15]),
        ("abcccccc", [[10] * 3] * 6, 2, (), [0.3, 0.3, *[0.2] * 6]),  # two of each three may be in c
        ("abbbb", [[10, 30]] * 2, 2, (), [0.2, *[0.15] * 4]),  # a takes the small ones
        ("aaab", [[10, 10]] * 3, 2, (0,), [0.3, 0, 0, 0.3]),
    ],
)
def test_a_spread_keeps_a_small_zone_fuller(zones, replicas, spread, pinned, expected):
    assert zoned(zones, replicas, spread, pinned) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("seed", range(40))
def test_no_plan_is_below_the_highest_level(seed):
    drawn = tiny(seed)
    least = drawn.shares(drawn.plans()).max(axis=1).min(axis=0)  # by resource
    assert all(levels.max() <= least[r] + 1e-6 for r, levels in drawn.cluster().levels.items())


def test_a_drained_machine_takes_nothing_and_a_cordoned_one_no_more_than_it_has():
    machines, processes, *_ = hosts([4], [1], [4, 4], [], [], drained=[0])
    machines[1]["state"] = machines[2]["state"] = "cordon"
    assert levels(machines, processes) == pytest.approx([0, 0.1, 0.4, 0.4, 0.4])


def test_a_process_is_kept_from_the_machines_that_lack_a_resource_of_its():
    machines, processes, *_ = hosts([4, 2], [], [2])
    machines = [row | {"gpu": gpus} for row, gpus in zip(machines, (8, 0, 0), strict=True)]
    processes = [row | {"gpu": gpus} for row, gpus in zip(processes, (1, 1, 0), strict=True)]
    assert levels(machines, processes) == pytest.approx([0.6, 0.1, 0.1])


def test_the_tolerance_costs_nothing_and_load_grows_dearer_above_it():
    def cost(first, **options):
        cluster = cluster_of(*hosts([first], *[[(25 - first) / 5]] * 5, goal="even", **options))
        return check(cluster, cluster.original).cost.load / cluster.names.cost_scale

    assert cost(4.25) == cost(4.5, tolerance=0.05) == 0
    costs = [cost(first) for first in (4.25, 4.75, 5.25, 5.75)]
    assert 0 < costs[1] - costs[0] < costs[2] - costs[1] < costs[3] - costs[2]
    with pytest.raises(InputError, match="tolerance: expected a share from 0 to 1, such as 0.01"):
        cost(4, tolerance=5)


def test_an_overfull_machine_is_named_once():
    cluster = cluster_of(*hosts([6, 6], [], goal="even"))
    assert explain(cluster, cluster.original) == ["capacity: h0, mem: 12 used of 10, 2 too much"]


def test_tables_of_many_resources_get_a_coarser_cost():
    amounts = {f"r{r}": 1 for r in range(60)}
    machines = [{"machine": name} | dict.fromkeys(amounts, 4) for name in "ab"]
    cluster = cluster_of(machines, [{"process": "p", "machine": "a"} | amounts], (), {"goal": "even"})
    assert cluster.num_resources == 100 and "coarser" in cluster.warnings[0]
