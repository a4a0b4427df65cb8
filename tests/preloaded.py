"""What the server that forks the tests' commands loads, once for them all."""

from importlib import import_module

import highspy

from mrp_suite.cli.helping import COMMANDS
from mrp_suite.solving.targets import TARGETS, get_ready

for name in (*(f"mrp_suite.cli.{command}" for command in COMMANDS), "reference_mip.solvers.search"):
    import_module(name)
get_ready(TARGETS)
highspy.Highs.resetGlobalScheduler(True)  # its threads would not survive a fork
