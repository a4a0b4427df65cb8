"""The kinds of move that smart-plus proposes, and how often. `proposals.py` finds a move of each."""

from typing import NamedTuple

import numpy as np

from checker.instance import Array

DRAWS = 128  # entries in the table from which a kind is drawn


class MoveKind(NamedTuple):
    hot: int  # how often it is proposed in a hot round, beside the others
    cool: int  # likewise in any other
    is_chain: bool = False  # whether it is forced, and starts an ejection chain
    goes_home: bool = False  # whether the process goes to its original machine


MOVE_KINDS = {
    "shift": MoveKind(hot=25, cool=40),
    "swap with one of similar size": MoveKind(hot=12, cool=20),
    "swap with one of similar needs": MoveKind(hot=80, cool=150),
    "swap with any": MoveKind(hot=6, cool=8),
    "swap with one at its home": MoveKind(hot=14, cool=25, goes_home=True),
    "swap within its service": MoveKind(hot=20, cool=8),
    "forced shift": MoveKind(hot=8, cool=12, is_chain=True),
    "forced shift home": MoveKind(hot=8, cool=10, is_chain=True, goes_home=True),
    "forced swap": MoveKind(hot=6, cool=5, is_chain=True),
}

# Compiled code knows a kind by its place in the table, and a set of kinds by a bit for each.
_place_of = list(MOVE_KINDS).index
SHIFT = _place_of("shift")
SWAP_SIMILAR = _place_of("swap with one of similar size")
SWAP_ALIKE = _place_of("swap with one of similar needs")
SWAP_ANY = _place_of("swap with any")
SWAP_SIBLING = _place_of("swap within its service")
SWAP_HOME = _place_of("swap with one at its home")
EJECT_SHIFT = _place_of("forced shift")
EJECT_HOME = _place_of("forced shift home")
EJECT_SWAP = _place_of("forced swap")
CHAINS = sum(kind.is_chain << place for place, kind in enumerate(MOVE_KINDS.values()))
HOMEWARD = sum(kind.goes_home << place for place, kind in enumerate(MOVE_KINDS.values()))


def table_to_draw_from(is_hot: bool, chain_factor: float, knows_alike: bool) -> Array:
    """Each kind, as often as its share. `chain_factor` is on those of the ejection chains."""
    shares = [
        (kind.hot if is_hot else kind.cool) * (chain_factor if kind.is_chain else 1) for kind in MOVE_KINDS.values()
    ]
    shares[SWAP_ALIKE] *= knows_alike
    edges = np.cumsum(shares)
    return edges.searchsorted((np.arange(DRAWS) + 0.5) * edges[-1] / DRAWS)
