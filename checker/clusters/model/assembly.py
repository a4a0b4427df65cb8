"""An instance's tables of amounts, from the columns of the user's resources, of the goal `even` and of the policies."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from checker.clusters.model.evenness import Addition
from checker.clusters.model.groups import Bundles
from checker.clusters.model.policies import Policies
from checker.clusters.model.scaling import Column
from checker.schema.integers import Array

_FIELDS = {"capacity": "capacity", "safety_capacity": "safety", "requirement": "requirement"}  # and those of a column


class Assembly(NamedTuple):
    """All but the amounts of the user's resources."""

    resources: Sequence[str]
    bundles: Bundles
    additions: Sequence[Addition]
    policies: Policies

    def columns(self, own: Sequence[Column]) -> list[Column]:
        merged = list(map(self.bundles.merged, own, self.resources))
        return merged + [one.column(merged[one.resource]) for one in self.additions] + self.policies.columns

    def tables(self, columns: Sequence[Column]) -> dict[str, Array]:
        """By the instance's field."""
        sizes = dict.fromkeys(_FIELDS, self.bundles.num_machines) | {"requirement": len(self.bundles.members)}
        return {key: _table([getattr(one, field) for one in columns], sizes[key]) for key, field in _FIELDS.items()}


def _table(columns: list[Array], rows: int) -> Array:
    has_fractions = any(column.dtype == object for column in columns)
    numbers = np.zeros((rows, len(columns)), object if has_fractions else np.int64)
    for r, column in enumerate(columns):
        used = np.flatnonzero(column)  # which for a policy are few
        numbers[used, r] = column[used]
    numbers.flags.writeable = False  # so that the instance need not copy it
    return numbers
