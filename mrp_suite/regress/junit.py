"""Regression results as JUnit XML, which is published, and so has nothing of the program's command line."""

from collections.abc import Sequence
from typing import NamedTuple
from xml.etree import ElementTree

from mrp_suite.programs.builds import build_of
from mrp_suite.programs.publishing import public_name, public_text
from mrp_suite.wording.text import printable


class Entry(NamedTuple):
    name: str
    status: str
    detail: str
    seconds: float = 0.0
    output: str = ""


def junit_xml(command: str, entries: Sequence[Entry]) -> bytes:
    failures = sum(entry.status != "ok" for entry in entries)
    counts = {"tests": str(len(entries)), "failures": str(failures), "errors": "0"}
    root = ElementTree.Element("testsuites")
    seconds = sum(entry.seconds for entry in entries)
    name = printable(public_name(command, [build_of(command)]))
    suite = ElementTree.SubElement(root, "testsuite", counts, name=name, time=f"{seconds:.3f}")
    for entry in entries:
        facts = {"classname": "mrp.regress", "name": printable(entry.name), "time": f"{entry.seconds:.3f}"}
        case = ElementTree.SubElement(suite, "testcase", facts)
        if entry.status != "ok":
            reason = printable(public_text(entry.detail, command))
            ElementTree.SubElement(case, "failure", type=entry.status, message=reason).text = reason
        ElementTree.SubElement(case, "system-out").text = entry.output
    ElementTree.indent(root)
    return ElementTree.tostring(root, "utf-8", xml_declaration=True) + b"\n"
