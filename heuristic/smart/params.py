"""The seven parameters of SMaRT."""

from dataclasses import dataclass

from heuristic.params import Params, documented, parameter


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
