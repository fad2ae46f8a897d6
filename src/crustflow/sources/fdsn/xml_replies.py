"""Telling a whole QuakeML or StationXML document from a cut one or from an error page."""

from typing import Any

from lxml import etree

from crustflow.sources.fdsn.service import BrokenReply


def parse_xml(body: bytes, root_name: str) -> Any:
    """The document's root element, which must be named `root_name`."""
    try:
        root = etree.fromstring(body.lstrip(), etree.XMLParser(resolve_entities=False))
    except etree.XMLSyntaxError:
        root = None
    if root is None or etree.QName(root).localname.lower() != root_name.lower():
        raise BrokenReply(f"the reply is not whole {root_name}")
    return root
