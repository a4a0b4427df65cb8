"""Overcommit lets a host take more in all. A single process that is larger than the host may still not start there."""

from collections.abc import Iterable

from checker import Cluster, Instance, Move
from mrp_suite.wording.naming import Naming
from mrp_suite.wording.text import count


def too_large(instance: Instance, moves: Iterable[Move]) -> list[str]:
    """A warning that names the first such move, if there is any."""
    if not isinstance(instance, Cluster) or not instance.overcommit:
        return []
    listed = instance.unrounded.listed
    found: dict[int, tuple[int, int]] = {}  # by process, its host and the resource
    for _, p, _, m in moves:
        for r, factor in instance.overcommit.items():
            need = listed.requirement.item(p, r)
            if need <= listed.capacity.item(m, r) < need * factor and m != listed.original[p]:
                found.setdefault(p, (m, r))
    if not found:
        return []
    naming = Naming(listed)
    p, (m, r) = next(iter(found.items()))
    need_text = f"{naming.amount(r, listed.requirement[p, r])} of {naming.of('resource', r)}"
    has = naming.amount(r, listed.capacity.item(m, r) / instance.overcommit[r])
    others = f"; so it is with {count(len(found) - 1, 'more move')}" if len(found) > 1 else ""
    cause = f"needs {need_text}, and goes to {naming.of('machine', m)}, which has only {has} without overcommit"
    return [f"{naming.of('process', p)} {cause}{others}. If it cannot run there, keep it off with `requires`"]
