"""The seven parameters of SMaRT, and which of its phases run."""

from dataclasses import dataclass, field

from checker.errors import InputError, excerpt
from heuristic.params import Params, documented, parameter

PHASES = ("hc1", "hc2", "sa")


@documented
@dataclass(frozen=True, kw_only=True)
class SmartParams(Params):
    """The parameters of SMaRT. The defaults are the tuned values of Canales Rojas (2017), 5.2.1."""

    max_machines: int = parameter(16, "costliest machines that HC1 unloads", 1)
    max_processes: int = parameter(16, "largest processes of each that HC1 tries", 1)
    max_swap_processes: int = parameter(1_000, "processes among which swaps are sought", 1)
    heat: float = parameter(810_000.0, "temperature added by a reheat at a ROADEF_LB score of 1", 0, 1e300)
    reheat_after: int = parameter(18_900, "iterations without an accepted move before a reheat", 1)
    cooling_interval: int = parameter(4_400, "iterations between coolings", 1)
    cooling_factor: float = parameter(0.97, "what each cooling multiplies the temperature by", 0, 1, above=True)
    phases: tuple[str, ...] = field(default=PHASES, metadata={"meaning": "the phases that run, always in their order"})

    def __post_init__(self) -> None:
        super().__post_init__()
        given = [self.phases] if isinstance(self.phases, str) else self.phases
        if not isinstance(given, list | tuple) or not given or any(one not in PHASES for one in given):
            raise InputError(f"phases: expected some of {', '.join(PHASES)}, found {excerpt(self.phases)}")
        object.__setattr__(self, "phases", tuple(one for one in PHASES if one in given))
