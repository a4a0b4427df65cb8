"""The command line explains itself."""

import re
import shlex

import pytest

from mrp_suite import __version__
from mrp_suite.cli.helping import COMMANDS
from mrp_suite.cli.main import parser_of
from tests.commands import mrp
from tests.instances import ROOT


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_has_examples_that_it_accepts_and_explains_its_choices(name):
    parser = parser_of(name, shows_all=True)
    shown = parser.format_help()
    examples = re.findall(rf"^  mrp {name}(.*)$", shown, re.MULTILINE)
    assert examples and all(parser.parse_intermixed_args(shlex.split(example)) for example in examples)
    for choice in [choice for action in parser._actions for choice in action.choices or ()]:
        assert re.search(rf"^  {choice} +\w", shown, re.MULTILINE)


def test_the_tuning_flags_are_kept_for_help_all():
    short, whole = (mrp("solve", flag).stdout for flag in ("--help", "--help-all"))
    for flag in ("--heat", "--penalty-growth", "--counts-from"):
        assert flag not in short and flag in whole


def test_the_overview_groups_every_command_and_a_slip_gets_the_nearest():
    shown = mrp("--help").stdout
    assert re.findall(r"^  (\w+)  ", shown, re.MULTILINE) == list(COMMANDS) and "To find a solution:" in shown
    slip, nothing = mrp("chek"), mrp()
    assert slip.returncode == nothing.returncode == 2 and "'check'" in slip.stderr and nothing.stderr == shown


def test_the_citation_has_the_version():
    assert f"\nversion: {__version__}\n" in (ROOT / "CITATION.cff").read_text()
    assert mrp("--version").stdout == f"mrp-suite {__version__}\n"


def test_only_solve_explains_the_goals():
    assert [name for name in COMMANDS if "choices of --goal" in parser_of(name).format_help()] == ["solve"]
