"""Whatever options and commands are combined, all that is said is true, and nothing is lost."""

import pytest

from tests.combinations.operations import Folder


# Seed 172 draws a rare case: tables with a `together` group, whose converted model has a higher bound for a budget.
@pytest.mark.parametrize("seed", [*range(44), 172])
def test_a_sequence_of_commands_on_one_folder(seed, tmp_path):
    folder = Folder(tmp_path, seed)
    folder.carry_out()
    assert folder.history
