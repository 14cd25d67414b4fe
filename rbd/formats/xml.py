"""XML read safely, with line numbers. Entities and external references are refused."""

import re
from dataclasses import dataclass, field
from typing import Any
from xml.sax import ContentHandler, SAXParseException

from defusedxml import DefusedXmlException, expatreader

from rbd.errors import LimitError, ModelError
from rbd.formats.text import decode, read_bytes
from rbd.support.files import StrPath

MOST_NESTING = 20_000


@dataclass(eq=False, slots=True)
class Element:
    tag: str
    attributes: Any
    line: int
    children: list["Element"] = field(default_factory=list)


def read_xml(path: StrPath, encoding: str | None) -> str:
    """The text, in its declared encoding, with the declaration blanked out."""
    data = read_bytes(path)
    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["'](?!utf-?(?:16|32))([\w.-]+)""", data, re.I)
    text = decode(data, path, encoding or (declared[1].decode() if declared else None))
    return re.sub(r"\A\s*<\?xml[^>]*\?>", lambda found: "\n" * found[0].count("\n"), text)


def parse_xml(text: str, path: StrPath) -> Element:
    parser: Any = expatreader.create_parser()
    stack = [Element("", {}, 0)]

    class Builder(ContentHandler):
        def startElement(self, name: str, attrs: Any) -> None:
            element = Element(name, attrs, parser.getLineNumber())
            stack[-1].children.append(element)
            stack.append(element)
            if len(stack) > MOST_NESTING:
                raise LimitError(
                    f"{path}:{element.line}: nested more than {MOST_NESTING:,} levels deep"
                )

        def endElement(self, name: str) -> None:
            stack.pop()

    parser.setContentHandler(Builder())
    try:
        parser.feed(text)
        parser.close()
    except SAXParseException as error:
        raise ModelError(
            f"{path}:{error.getLineNumber()}: not valid XML: {error.getMessage()}"
        ) from None
    except DefusedXmlException:
        raise ModelError(
            f"{path}:{parser.getLineNumber()}: XML entities and external references are refused"
        ) from None
    if not stack[0].children:
        raise ModelError(f"{path} is empty")
    return stack[0].children[0]
