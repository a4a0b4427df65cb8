"""Known ways to get the cost function wrong, and which of them would give a claimed cost.

None of this is a rule. The rules are in `checker`, and this only names what another program may have done.
"""

from collections.abc import Collection
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from checker import Cost, Instance
from checker.instance import Array
from checker.placement import Placement

_AND = " + "  # joins the names of several misreadings
_TOTAL = "total"
UNEXPLAINED = "The known misreadings of the rules were tried, alone and in pairs, and none gives this cost"
_USAGE = ("load", "balance")


class Misreading(NamedTuple):
    terms: tuple[str, ...]  # that it changes
    meaning: str  # continues "if"


MISREADINGS = {
    "transient_as_usage": Misreading(_USAGE, "it counted what a transient resource holds as used"),
    "transient_as_load": Misreading(("load",), "it counted what a transient resource holds as load"),
    "transient_as_balance": Misreading(("balance",), "it counted what a transient resource holds in the balance"),
    "load_above_capacity": Misreading(("load",), "it measured load against the capacity, not the safety capacity"),
    "load_without_max": Misreading(("load",), "it lacked the max(0, .) of the load"),
    "load_max_of_sum": Misreading(("load",), "it took the load's max(0, .) after summing over the machines"),
    "balance_without_max": Misreading(("balance",), "it lacked the max(0, .) of the balance"),
    "balance_max_of_sum": Misreading(("balance",), "it took the balance's max(0, .) after summing over the machines"),
    "balance_on_safety": Misreading(("balance",), "it took the balance on the safety capacity, not the capacity"),
    "balance_on_usage": Misreading(("balance",), "it took the balance on what is used, not on what is free"),
    "balance_swapped": Misreading(("balance",), "it exchanged the two resources of a balance triple"),
    "balance_without_target": Misreading(("balance",), "it left out the balance's target"),
    "balance_without_bracket": Misreading(("balance",), "it lacked the bracket behind the balance's weight"),
    "process_moves_counted": Misreading(("process_move",), "it counted moved processes, not their move costs"),
    "service_moves_summed": Misreading(("service_move",), "it summed the services' moves, not taking the largest"),
    "moved_services_counted": Misreading(("service_move",), "it counted the services that have a move"),
    "move_matrix_transposed": Misreading(("machine_move",), "it transposed the machine move matrix"),
    "move_diagonal_ignored": Misreading(("machine_move",), "it charged no machine move cost to processes that stay"),
    "move_weights_reversed": Misreading(Cost._fields[2:], "it read the three move weights in reverse order"),
    **{f"{t}_unweighted": Misreading((t,), f"it left out the {t.replace('_', ' ')} weight") for t in Cost._fields},
    **{f"{t}_left_out": Misreading((t,), f"it left out the {t.replace('_', ' ')} cost") for t in Cost._fields},
    "int32_wraparound": Misreading((_TOTAL,), "it summed in signed 32-bit integers, which wrap around"),
    "uint32_wraparound": Misreading((_TOTAL,), "it summed in unsigned 32-bit integers, which wrap around"),
    "int32_terms": Misreading((_TOTAL,), "it took each term in signed 32-bit integers, which wrap around"),
    "int64_wraparound": Misreading((_TOTAL,), "it summed in 64-bit integers, which wrap around"),
    "uint64_wraparound": Misreading((_TOTAL,), "it summed in unsigned 64-bit integers, which wrap around"),
    "float32_rounding": Misreading((_TOTAL,), "it rounded the cost to a 32-bit float"),
    "float32_terms": Misreading((_TOTAL,), "it added the terms as 32-bit floats"),
    "float64_rounding": Misreading((_TOTAL,), "it rounded the cost to a 64-bit float"),
    "six_digits": Misreading((_TOTAL,), "it printed the cost with six digits, as C and C++ do by default"),
    "negated": Misreading((_TOTAL,), "it gave minus the cost, as a solver that maximises a score does"),
}
# Where the first explains a claim, the others add nothing.
_COVERS = {
    "transient_as_usage": ("transient_as_load", "transient_as_balance"),
    "int32_wraparound": ("int32_terms",),
    "int64_wraparound": ("uint64_wraparound",),
    "float32_rounding": ("float32_terms",),
}


def meaning(name: str) -> str:
    return ", and ".join(MISREADINGS[one].meaning for one in name.split(_AND))


def explanations(instance: Instance, assignment: Array, claim: int) -> list[str]:
    """The single misreadings that give exactly this cost; if none does, the pairs. Empty if the claim is true."""
    reader = MisreadCost(instance, assignment)
    if reader.total(()) == claim:
        return []
    for size in (1, 2):
        if found := [frozenset(names) for names in combinations(MISREADINGS, size) if reader.total(names) == claim]:
            return named(found)
    return []


def named(found: list[frozenset[str]]) -> list[str]:
    """A name for each set of misreadings that no other covers, all in the catalogue's order."""
    order = list(MISREADINGS)
    places = sorted(sorted(map(order.index, names)) for names in found if not _is_covered(names, found))
    return [_AND.join(order[place] for place in own) for own in places]


def _is_covered(names: frozenset[str], found: list[frozenset[str]]) -> bool:
    wider = ((names | {cover}) - {name} for name in names for cover, covered in _COVERS.items() if name in covered)
    return any(one in found for one in wider)


class MisreadCost:
    def __init__(self, instance: Instance, assignment: Array) -> None:
        self._instance = instance
        self._at = Placement(instance, instance.assignment(assignment))
        self._term = cache(lambda term, slips: getattr(self, f"_{term}")(slips))

    def total(self, names: Collection[str]) -> int:
        terms = [
            self._term(term, frozenset(name for name in names if term in MISREADINGS[name].terms))
            for term in Cost._fields
            if f"{term}_left_out" not in names
        ]
        return _add_up(terms, names)

    def _usage(self, term: str, slips: frozenset[str]) -> Array:
        counts_held = bool(slips & {"transient_as_usage", f"transient_as_{term}"})
        return self._at.usage + self._at.held * self._instance.transient * counts_held

    def _load(self, slips: frozenset[str]) -> int:
        instance = self._instance
        limit = instance.capacity if "load_above_capacity" in slips else instance.safety_capacity
        excess = self._usage("load", slips) - limit
        weights = [1] * instance.num_resources if "load_unweighted" in slips else instance.load_weight.tolist()
        return sum(w * _above_zero(excess[:, r], "load", slips) for r, w in enumerate(weights))

    def _balance(self, slips: frozenset[str]) -> int:
        instance, usage, total = self._instance, self._usage("balance", slips), 0
        free = (instance.safety_capacity if "balance_on_safety" in slips else instance.capacity) - usage
        amounts = usage if "balance_on_usage" in slips else free
        for r1, r2, target, weight in instance.balance.tolist():
            first, second = (r2, r1) if "balance_swapped" in slips else (r1, r2)
            factor = 1 if "balance_without_target" in slips else target
            excess = factor * amounts[:, first].astype(object) - amounts[:, second]
            weight = 1 if "balance_unweighted" in slips else weight
            total += weight * _above_zero(excess, "balance", slips)
            if "balance_without_bracket" in slips:  # w * t * A1 - A2, where t * A1 > A2
                total += (weight - 1) * int(amounts[excess > 0, second].sum())
        return total

    def _process_move(self, slips: frozenset[str]) -> int:
        moved = self._at.moved
        amount = moved.sum() if "process_moves_counted" in slips else self._instance.process_move_cost @ moved
        return self._move_weight("process_move", slips) * int(amount)

    def _service_move(self, slips: frozenset[str]) -> int:
        moved = np.bincount(self._instance.service[self._at.moved], minlength=1)
        amount = moved.sum() if "service_moves_summed" in slips else moved.max()
        amount = np.count_nonzero(moved) if "moved_services_counted" in slips else amount
        return self._move_weight("service_move", slips) * int(amount)

    def _machine_move(self, slips: frozenset[str]) -> int:
        instance, at = self._instance, self._at
        matrix = instance.compact_move_cost.T if "move_matrix_transposed" in slips else instance.compact_move_cost
        distances = matrix[instance.original, at.machine] * (at.moved if "move_diagonal_ignored" in slips else True)
        return self._move_weight("machine_move", slips) * int(distances.sum(dtype=np.int64))

    def _move_weight(self, term: str, slips: frozenset[str]) -> int:
        if f"{term}_unweighted" in slips:
            return 1
        order = Cost._fields[2:]
        read = order[-1 - order.index(term)] if "move_weights_reversed" in slips else term
        return getattr(self._instance, f"{read}_weight")


def _above_zero(excess: Array, term: str, slips: frozenset[str]) -> int:
    if f"{term}_without_max" in slips:
        return int(excess.sum())
    return max(0, int(excess.sum())) if f"{term}_max_of_sum" in slips else int(np.maximum(excess, 0).sum())


def _add_up(terms: list[int], names: Collection[str]) -> int:
    total = sum(_wrapped(term, 32) for term in terms) if "int32_terms" in names else sum(terms)
    if "float32_terms" in names:
        total = 0
        for term in terms:
            total = _rounded(total + _rounded(term, 24), 24)
    arithmetic = {
        "int32_wraparound": lambda: _wrapped(total, 32),
        "uint32_wraparound": lambda: total % 2**32,
        "int64_wraparound": lambda: _wrapped(total, 64),
        "uint64_wraparound": lambda: total % 2**64,
        "float32_rounding": lambda: _rounded(total, 24),
        "float64_rounding": lambda: _rounded(total, 53),
        "six_digits": lambda: round(total, 6 - len(str(abs(total)))),
        "negated": lambda: -total,
    }
    for name, result in arithmetic.items():
        total = result() if name in names else total
    return total


def _wrapped(number: int, bits: int) -> int:
    return (number + 2 ** (bits - 1)) % 2**bits - 2 ** (bits - 1)


def _rounded(number: int, bits: int) -> int:
    """To so many significant bits, with ties to even."""
    step = 2 ** max(0, abs(number).bit_length() - bits)
    steps, rest = divmod(number, step)
    return (steps + (2 * rest > step or (2 * rest == step and steps % 2 == 1))) * step
