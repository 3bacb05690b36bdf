"""XML, within limits."""

import re
from xml.etree import ElementTree

from ...errors import InputError
from ...limits import MAX_NESTING


def parse_xml(name: str, text: str) -> ElementTree.Element:
    """With the namespaces taken off the tags. `name` is the file's."""
    if "<!ENTITY" in text:  # which can multiply a few bytes into gigabytes
        raise InputError(
            f"{name} defines XML entities of its own, which are never expanded. Export it again."
        )
    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>|[\x00-\x08\x0b\x0c\x0e-\x1f]", "", text))
    except (ElementTree.ParseError, ValueError) as error:
        raise InputError(f"{name} is not well-formed XML ({error}). Export it again.") from error
    level = [root]
    for _ in range(MAX_NESTING):
        for element in level:
            element.tag = element.tag.rpartition("}")[2]
        if not (level := [child for element in level for child in element]):
            return root
    raise InputError(f"{name} is nested more than {MAX_NESTING} levels deep. Export it again.")


def text_in(element: ElementTree.Element) -> str:
    """On one line."""
    return " ".join("".join(element.itertext()).split())
