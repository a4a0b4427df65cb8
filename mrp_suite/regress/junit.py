"""Regression results as JUnit XML."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from checker.files.atomic import write_bytes
from mrp_suite.wording.text import printable


class Entry(NamedTuple):
    name: str
    status: str
    detail: str
    seconds: float = 0.0
    output: str = ""


def write_junit(path: str | Path, program: str, entries: Sequence[Entry]) -> None:
    failures = sum(entry.status != "ok" for entry in entries)
    counts = {"tests": str(len(entries)), "failures": str(failures), "errors": "0"}
    root, seconds = ElementTree.Element("testsuites"), sum(entry.seconds for entry in entries)
    suite = ElementTree.SubElement(root, "testsuite", counts, name=printable(program), time=f"{seconds:.3f}")
    for entry in entries:
        facts = {"classname": "mrp.regress", "name": printable(entry.name), "time": f"{entry.seconds:.3f}"}
        case = ElementTree.SubElement(suite, "testcase", facts)
        if entry.status != "ok":
            ElementTree.SubElement(case, "failure", type=entry.status, message=printable(entry.detail))
        ElementTree.SubElement(case, "system-out").text = entry.output
    ElementTree.indent(root)
    write_bytes(path, [ElementTree.tostring(root, "utf-8", xml_declaration=True), b"\n"])
