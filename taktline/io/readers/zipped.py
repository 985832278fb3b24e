"""The zip of XML parts that `.xlsx` and `.ods` both are, opened within the limit on size."""

import io
import zipfile
from collections.abc import Callable
from xml.parsers import expat

from rulelang import limits
from taktline.io.readers.sheets import damaged, too_large_unpacked

Parts = dict[str, bytes]
"""The content of each part, by its name in lower case."""
Attributes = dict[str, str]

_DEEPEST = 200


def unpack(data: bytes, file: str) -> Parts:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if sum(member.file_size for member in members) > limits.MAX_FILE_BYTES:
            raise too_large_unpacked(file)
        parts = {}
        for member in members:
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise damaged(file)
            # Asking for the stated size keeps a part that understates it from filling the memory.
            with archive.open(member) as stream:
                name = member.filename.replace("\\", "/").lower()
                parts[name] = stream.read(member.file_size + 1)
    return parts


def scan(
    xml: bytes,
    opened: Callable[[str, Attributes], None],
    closed: Callable[[str], None] = lambda _: None,
    text: Callable[[str], None] | None = None,
) -> None:
    """Call back for each element, named without its prefix. No tree is kept in memory."""
    depth = 0

    def start(tag: str, attributes: Attributes) -> None:
        nonlocal depth
        if (depth := depth + 1) > _DEEPEST:
            raise ValueError("no spreadsheet nests so deep")
        opened(tag.rpartition(":")[2], attributes)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        closed(tag.rpartition(":")[2])

    def entity(*_: object) -> None:
        raise ValueError("no spreadsheet declares entities, which can swell without bound")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = text, entity
    parser.Parse(xml, True)


def elements(xml: bytes, name: str) -> list[Attributes]:
    found: list[Attributes] = []
    scan(xml, lambda tag, attributes: found.append(attributes) if tag == name else None)
    return found
