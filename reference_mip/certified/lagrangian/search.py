"""The Lagrangian bounds as a part of a search: prices, and then the decomposition."""

from concurrent.futures import ThreadPoolExecutor

from reference_mip.certified.lagrangian.decomposition import decompose, is_decomposable, require_decomposable
from reference_mip.certified.lagrangian.prices import climb
from reference_mip.certified.lagrangian.relaxation import Relaxation
from reference_mip.search_state import Board, Claim, Turn, plain_claim

_CLIMBING_SHARE = 0.4  # of the time, where the decomposition is asked for by name
_SECONDS_TO_ROUND = 2e-9  # the prices, for each process, machine and resource


def price(board: Board, turn: Turn, method: str = "auto") -> None:
    """`method` is prices, decomposition, or auto for both as far as the size allows."""
    instance = board.instance
    relaxation = Relaxation(instance)
    if method == "decomposition":
        require_decomposable(relaxation)
    decomposes = method != "prices" and is_decomposable(relaxation)
    plain = relaxation.value(relaxation.aggregate, 0)
    board.offer_bound(plain_claim(instance, plain)._replace(method="prices"))

    rounding = _SECONDS_TO_ROUND * instance.num_processes * instance.num_machines * instance.num_resources
    verifying = relaxation.verifying(instance.num_machines)
    climbing = turn.share(_CLIMBING_SHARE) if method == "decomposition" else turn._replace(until=turn.until - rounding)
    centre, excess = relaxation.rows.need @ relaxation.aggregate_prices, 0.0
    with ThreadPoolExecutor(turn.threads) as pool:
        for priced in climb(relaxation, pool, lambda: board.halts(climbing, rounding + verifying), rough=decomposes):
            centre, excess = priced.process_prices, priced.excess
            board.offer_bound(Claim(priced.value, "prices", priced.certificate._replace, verifying))
        if decomposes and not board.halts(turn._replace(until=turn.until - 2 * rounding), verifying):
            decompose(board, turn, relaxation, centre, excess, pool)
