"""The parameters of smart-plus. All are ratios, so none depends on the unit of cost or of a resource."""

from dataclasses import dataclass

from heuristic.params import Params, documented, parameter


@documented
@dataclass(frozen=True, kw_only=True)
class PlusParams(Params):
    """The parameters of smart-plus. The defaults were set on the sets A and B, and on generated instances."""

    # The schedule
    lagrangian_share: float = parameter(0.7, "share of the run for Lagrangian rounds, where moves are costly", 0, 0.9)
    probe_share: float = parameter(0.08, "share of the run for the first cool round", 0, 0.9)
    trial_share: float = parameter(0.14, "the most of the run for a warm round, before hot ones are chosen", 0, 0.9)
    locked_excess: float = parameter(0.38, "the cost above the bound from which hot rounds are run", 0, 1e30)
    fresh_share: float = parameter(0.35, "share of the hot rounds' time before they turn to reheats", 0, 1)
    # A round
    hottest: float = parameter(0.085, "the highest temperature, as a multiple of the typical process size", 1e-6, 100)
    cooling_range: float = parameter(30.0, "how many times a hot round cools while constraints are penalised", 1, 1e6)
    penalised_share: float = parameter(0.82, "share of a round in which violations are only penalised", 0, 0.99)
    home_pull: float = parameter(1.5, "the charge on a process that is away, as a multiple of the temperature", 0, 100)
    # The penalty weights
    first_penalty: float = parameter(4.0, "the first penalty on a typical process / the temperature", 1e-3, 1e30)
    service_penalty: float = parameter(8.0, "the least penalty on a service / the temperature", 1e-3, 1e6)
    penalty_growth: float = parameter(24.0, "how fast the penalty on a violated constraint rises", 1e-3, 1e4)
    hot_decay: float = parameter(0.06, "how fast any other penalty falls in a hot round / that rise", 0, 1)
    cool_decay: float = parameter(0.5, "the same in a cool or warm round", 0, 1)
    steering: float = parameter(0.015, "the first step of a multiplier in a cool round / its penalty", 0, 100)
    # The moves
    locality: float = parameter(0.95, "the most of a local round that keeps to machines near each other", 0, 1)
    ejection_chains: float = parameter(1.0, "the factor on how often ejection chains are proposed", 0, 100)
    focus: float = parameter(1.0, "how much more often a machine is drawn for its cost above the bound", 0, 100)
    small_domain: float = parameter(0.3, "share of the machines up to which a process's domain is listed", 0, 1)
