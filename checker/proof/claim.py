"""What a proof shows, and for which solutions. Whatever shows a bound or works out a gap asks a `Claim` for it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from checker.clusters.checking import check
from checker.clusters.cluster import as_tables
from checker.errors import CertificateError, InputError
from checker.instance import Cost, Instance
from checker.report import Report

if TYPE_CHECKING:
    from checker.steps import Replay


@dataclass(frozen=True)
class Scope:
    """The feasible solutions of an instance that have at most `max_moves` moves, or any number.

    A move is a process that is not on its original machine. In steps, each row is a move, so parking counts.
    """

    instance: Instance
    max_moves: int | None = None

    def __post_init__(self) -> None:
        if self.max_moves is not None and as_tables(self.instance).together:
            cause = "the tables count a move for each member of a `together` group, and a budget one for the group"
            raise InputError(f"max_moves: {cause}")

    @property
    def budget(self) -> str:
        """The words that follow "solution" wherever a bound is stated."""
        if self.max_moves is None:
            return ""
        return f" with at most {self.max_moves:,} {'move' if self.max_moves == 1 else 'moves'}"

    def includes(self, other: "Scope") -> bool:
        if self.instance is not other.instance and self.instance.digest != other.instance.digest:
            return False
        return self.max_moves is None or (other.max_moves is not None and other.max_moves <= self.max_moves)

    def admits(self, verdict: "Report | Replay") -> bool:
        """Whether the solution or the steps that the checker has judged so are in the scope."""
        moves = verdict.moved if isinstance(verdict, Report) else verdict.moves
        return verdict.feasible and (self.max_moves is None or moves <= self.max_moves)

    def cost_of(self, solution: Any) -> Cost | None:
        """None if it is not in the scope."""
        report = check(self.instance, solution)
        return report.cost if self.admits(report) else None


class Claim:
    """No solution in the scope costs less than a bound. The bound is only given out for a scope that it holds in."""

    def __init__(self, scope: Scope, lower_bound: int | None, caveat: str = "") -> None:
        """A bound of None says that the scope is empty."""
        self.scope = scope
        self.caveat = caveat  # if the scope has other costs than the instance that the proof was given with
        self._lower_bound = lower_bound

    def bound_for(self, scope: Scope) -> int | None:
        """None if the scope has no solution. Raises CertificateError if the claim leaves some of its solutions out."""
        if self.scope.includes(scope):
            return self._lower_bound
        if self.scope.instance.digest != scope.instance.digest:
            raise CertificateError("it is for another instance, or for other costs")
        raise CertificateError(f"it holds only for the solutions{self.scope.budget}")

    def gap_of(self, verdict: "Report | Replay") -> int | None:
        """How much cheaper a solution in the scope can be, at most; None if the claim says nothing of this one."""
        if self._lower_bound is None or not self.scope.admits(verdict):
            return None
        report = verdict if isinstance(verdict, Report) else verdict.report
        return report.cost.total - self._lower_bound

    def implies(self, other: "Claim") -> bool:
        """Of two claims, it may be that neither implies the other."""
        if not self.scope.includes(other.scope):
            return False
        if self._lower_bound is None or other._lower_bound is None:
            return self._lower_bound is None
        return self._lower_bound >= other._lower_bound

    def fields(self, key: str) -> dict[str, int | None]:
        """For JSON: the bound under this key, and beside it any budget."""
        budget = {} if self.scope.max_moves is None else {"max_moves": self.scope.max_moves}
        return {key: self._lower_bound, **budget}
