"""A validation as JUnit XML, for a CI server."""

import re
from collections.abc import Mapping, Sequence
from xml.etree import ElementTree

from .comparison import Case

_SHOWN_MISMATCHES = 20
_NOT_IN_XML = re.compile(r"[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def junit_xml(cases: Sequence[Case], properties: Mapping[str, object], link_fault: str | None = None) -> bytes:
    """A suite with a test for each case, timed by the device. A mismatch is a failure, and a broken link an error."""
    counts = {
        "tests": len(cases) + bool(link_fault),
        "failures": sum(bool(case.mismatches) for case in cases),
        "errors": int(bool(link_fault)),
    }
    root = ElementTree.Element("testsuites")
    suite = _add(root, "testsuite", name="imuforge validate", **counts)
    listed = _add(suite, "properties")
    for name, value in properties.items():
        if value is not None:
            _add(listed, "property", name=name, value=value)
    for case in cases:
        element = _add(suite, "testcase", classname="imuforge", name=case.name, time=f"{case.busy_us / 1e6:.6f}")
        if case.mismatches:
            failure = _add(element, "failure", message=case.mismatches[0])
            failure.text = _xml_safe("\n".join(case.mismatches[:_SHOWN_MISMATCHES]))
    if link_fault:
        _add(_add(suite, "testcase", classname="imuforge", name="the link holds"), "error", message=link_fault)
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, "utf-8", xml_declaration=True)) + b"\n"


def _add(parent: ElementTree.Element, tag: str, **attributes: object) -> ElementTree.Element:
    return ElementTree.SubElement(parent, tag, {name: _xml_safe(str(value)) for name, value in attributes.items()})


def _xml_safe(text: str) -> str:
    return _NOT_IN_XML.sub(lambda found: found[0].encode("unicode_escape").decode(), text)
