"""Regression results as JUnit XML."""

from collections.abc import Sequence
from pathlib import Path
from xml.etree import ElementTree

from checker.atomic import write_bytes
from mrp_suite.cli.text import printable
from mrp_suite.lab.regress import Trial


def write_junit(path: str | Path, solver: str, trials: Sequence[Trial]) -> None:
    failures = sum(trial.status != "ok" for trial in trials)
    counts = {"tests": str(len(trials)), "failures": str(failures), "errors": "0"}
    root = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(
        root, "testsuite", counts, name=printable(solver), time=f"{sum(t.seconds for t in trials):.3f}"
    )
    for trial in trials:
        case = ElementTree.SubElement(
            suite, "testcase", classname="mrp.regress", name=trial.case.name, time=f"{trial.seconds:.3f}"
        )
        if trial.status != "ok":
            ElementTree.SubElement(case, "failure", type=trial.status, message=printable(trial.detail))
        ElementTree.SubElement(case, "system-out").text = f"cost {trial.cost}, optimum {trial.case.optimum}"
    ElementTree.indent(root)
    write_bytes(path, [ElementTree.tostring(root, "utf-8", xml_declaration=True), b"\n"])
