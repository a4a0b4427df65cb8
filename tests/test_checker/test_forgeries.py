"""Every check of the verifier is needed: each one stops a forgery."""

import ast
import traceback
from pathlib import Path

import pytest

from checker import CertificateError, verify
from checker.proof import assignment_tree, machine_trees, rows, verifier, work
from checker.proof.certificate import EVALUATE, FIXING, LEAF
from checker.proof.kind_tree import count_trees, kinds
from reference_mip import solve_exhaustive
from tests.certificates import FREE, NOTHING, branching, counting, leaf, priced, split
from tests.instances import small
from tests.tables import rows_on_hosts

TWINS = small(requirement=[[6, 10], [5, 8], [4, 12], [4, 12]])
ON_FOUR_MACHINES = small(
    neighbourhood=[0] * 4,
    location=range(4),
    capacity=[[20, 50]] * 4,
    safety_capacity=[[8, 20]] * 4,
    machine_move_cost=[[0] * 4] * 4,
)
GROUPED = rows_on_hosts([{"together": "g"}] * 2)
INSTANCES = {instance.digest: instance for instance in (TWINS, ON_FOUR_MACHINES, GROUPED)}

FORGERIES = {
    "another instance": branching([NOTHING])._replace(instance="0"),
    "rows: expected a list": branching([NOTHING])._replace(rows="load"),
    "lower_bound: expected 1 whole": priced(lower_bound=None),
    "solution: expected 4": branching([NOTHING], solution=[0]),
    "solution: it is not feasible": branching([NOTHING], solution=[0, 0, 0, 0]),
    "proves only 7": priced(lower_bound=8),
    "scale: a number is out of range": priced(scale=0),
    "forced_from: a number is out of range": priced(forced_from=[-1]),
    "distinct machines": priced(forced_from=[0, 0]),
    "max_moves: a number is out of range": priced(max_moves=-1),
    "more moves than max_moves": priced(max_moves=0, solution=solve_exhaustive(small()).assignment.tolist()),
    "a move for each member": priced(max_moves=1)._replace(instance=GROUPED.digest),
    "needs max_moves": priced(rows=[["budget"]], row_prices=[1]),
    "process_prices": priced(process_prices=[0]),
    "row_prices: a number is out of range": priced(rows=[["conflict", 0, 0]], row_prices=[-1]),
    "one for each": priced([[FREE]]),
    "priced in its tree": priced(rows=[["load", 0, 0]], row_prices=[1]),
    "row_prices: the price of a moves row": priced(rows=[["moves", 0], ["moves", 1]], row_prices=[4, 4]),
    "machine 0: expected a list": priced([1, [FREE], [FREE]]),
    "machine 0, node 1: the tree is already": priced([[FREE, FREE], [FREE], [FREE]]),
    "not undecided": priced([[2, 2, FREE, FREE, FREE], [FREE], [FREE]]),
    "more than 3 branches are open": priced([[0, 2, 3, FREE, FREE, FREE, FREE], [FREE], [FREE]]),
    "machine 0, node 0: a number is out of range": priced([[[0, 0, 0, -1, 0]], [FREE], [FREE]]),
    "balance price is above": priced([[[11, 0, 0, 0, 0]], [FREE], [FREE]]),
    "machine 0: it ends before": priced([[2, FREE], [FREE], [FREE]]),
    "row 0: expected a list": branching([NOTHING], rows=[["__init__"]]),
    "row 0: a number is out of range": branching([NOTHING], rows=[["load", -1, 0]]),
    "an index is out of range": branching([NOTHING], rows=[["load", 3, 0]]),
    "coefficients": branching([NOTHING], rows=[["load", 0, 0]] * 21),
    "does not depend": branching([NOTHING], rows=[["dependency", 0, 1, 0]]),
    "rows x processes x machines": branching([NOTHING], rows=[["conflict", 2, 0]] * 30),
    "assignment_tree, node 1: the tree is already": branching([NOTHING, NOTHING]),
    "more than 200 nodes": branching([0] * 201),
    "steps to verify": branching([[FIXING, 1]] * 199 + [NOTHING]),
    "no pair": branching([12, NOTHING, NOTHING]),
    "do not prove the claim": branching([NOTHING], claim=1),
    "assignment_tree: it ends before": branching([0, NOTHING]),
    "more than one assignment": branching([[EVALUATE]]),
    "feasible, and costs 153": branching([0, 4, 6, 9, [EVALUATE]], claim=154),
    "expected a branch": branching([[7, 1]]),
    "node 0: a number is out of range": branching([[LEAF, 1, 0, -1]], rows=[["conflict", 0, 0]]),
    "not listed": branching([[LEAF, 1, 0, 1]]),
    "twice": branching([[LEAF, 1, 0, 1, 0, 1]], rows=[["conflict", 0, 0]]),
    "scale must be 0": branching([NOTHING], claim=None),
    "node 0: the price of a load row": branching([[FIXING, 1, 0, 11]], rows=[["load", 0, 0]]),
    "kinds: expected 4": counting([leaf()], kinds=[0]),
    "sizes: they must be numbered from 0 without a gap": counting([leaf()], sizes=[0, 1, 2, 4]),
    "kinds x machines": counting([leaf()], ON_FOUR_MACHINES),
    "differ in their move cost": counting([leaf()], kinds=[0, 0, 1, 2], sizes=[0, 1, 2]),
    "differ in a requirement": counting([leaf()], sizes=[0, 0, 1, 2]),
    "tells apart": counting([leaf(row_prices=[0])], TWINS, sizes=[0, 1, 2, 2], rows=[["conflict", 1, 0]]),
    "in its tree, and nowhere else": counting([leaf(row_prices=[0])], rows=[["capacity", 0, 0]]),
    "node 0: expected a branch or a leaf": counting([leaf(count=1)]),
    "node 1: expected nothing more": counting([leaf(), leaf()]),
    "items: expected a list of indices below 8": counting([split(items=[8])]),
    "machines: expected a list of indices below 3": counting([split(machines=[-1])]),
    "count: a number is out of range": counting([split(count=-1)]),
    "kind_tree: it ends before": counting([split(), leaf(branch_prices=[0])]),
    "node 0, scale: a number is out of range": counting([leaf(scale=-1)]),
    "kind_prices: expected 4": counting([leaf(kind_prices=[0.5] * 4)]),
    "node 0, row_prices: a number": counting([leaf(row_prices=[-1])], rows=[["conflict", 0, 0]]),
    "branch_prices: a number": counting([split(), leaf(branch_prices=[-1])]),
    "node 0: the price of a moves row": counting([leaf(row_prices=[8])], rows=[["moves", 0]]),
    "tree_of: expected 3": counting([leaf(tree_of=[0])]),
    "names a tree that is not listed": counting([leaf(tree_of=[0, 0, 1])]),
    "tree 0: expected a list": counting([leaf(trees=[1])]),
    "tree 0: it goes on after": counting([leaf(trees=[[FREE, FREE]])]),
    "tree 0: a number is out of range": counting([leaf(trees=[[[0, 0, 0, -1, 0]]])]),
    "tree 0: a load or balance price": counting([leaf(trees=[[[11, 0, 0, 0, 0]]])]),
    "a count that is not undecided": counting([leaf(trees=[[0, FREE, FREE]])]),
    "open branches x items": counting([leaf(trees=[[1, 4, 6, FREE, FREE, FREE, FREE]])]),
    "tree 0: it ends before": counting([leaf(trees=[[1, FREE]])]),
    "claims that nothing is feasible": counting([leaf(scale=0)], lower_bound=None),
}


@pytest.fixture
def low_limits(monkeypatch):
    monkeypatch.setattr(machine_trees, "_DEEPEST", 3)
    monkeypatch.setattr(rows, "_MAX_COEFFICIENTS", 100)
    monkeypatch.setattr(assignment_tree, "MAX_TABLE_ENTRIES", 300)
    monkeypatch.setattr(assignment_tree, "MAX_LISTS", 100)
    monkeypatch.setattr(kinds, "MAX_TABLE_ENTRIES", 12)
    monkeypatch.setattr(count_trees, "MAX_TABLE_ENTRIES", 21)
    monkeypatch.setattr(work, "_FREE_STEPS", 0)
    monkeypatch.setattr(work, "_STEPS_PER_BYTE", 1)


@pytest.mark.usefixtures("low_limits")
def test_each_check_rejects_a_forgery_and_no_check_lacks_one():
    reached = set()
    for reason, forgery in FORGERIES.items():
        with pytest.raises(CertificateError, match=reason) as caught:
            verify(INSTANCES.get(forgery.instance, small()), forgery)
        reached |= {(Path(frame.filename).name, frame.lineno) for frame in traceback.extract_tb(caught.tb)}
    for path in Path(verifier.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())) if path.name not in ("file.py", "claim.py") else ():
            calls_check = isinstance(node, ast.Call) and getattr(node.func, "id", "").startswith("require_")
            if (isinstance(node, ast.Raise) and isinstance(node.exc, ast.Call)) or calls_check:
                assert (path.name, node.lineno) in reached, f"no forgery stops at {path.name}:{node.lineno}"
