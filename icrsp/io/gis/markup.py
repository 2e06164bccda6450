"""XML, read as a stream and without entities, by which a file could name others or swell."""

import bz2
import gzip
import io
import re
import zlib
from collections.abc import Callable
from typing import IO, Any
from xml.parsers import expat

from ...errors import InputError
from ..text.file import MAX_BYTES, File

_PACKED: dict[bytes, Callable[[Any], Any]] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open}
_MOST_DEPTH = 64
_CHUNK = 1 << 20


def root_name(file: File) -> str | None:
    """Return the name of an XML file's outer element, also if gzip or bzip2 packed the file."""
    text = (
        _read(file, _opened(file), 1 << 16)
        .replace(b"\0", b"")
        .lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    )
    found = re.search(rb"<(?:\w+:)?(\w+)[\s>/]", re.sub(rb"(?s)<!--.*?(-->|\Z)", b"", text))
    return found[1].decode() if found and text.startswith(b"<") else None


def parse_xml(
    file: File,
    start: Callable[[str, dict[str, str]], None],
    end: Callable[[str, str], None],
) -> None:
    """Call `start` with each element's name and attributes, and `end` with its name and text."""
    parser, texts = expat.ParserCreate(), [list[str]()]

    def opened(name: str, attributes: dict[str, str]) -> None:
        if len(texts) > _MOST_DEPTH:
            raise InputError(f"elements may be nested at most {_MOST_DEPTH} deep")
        texts.append([])
        start(name.rpartition(":")[2], attributes)

    def refuse(*_: object) -> None:
        raise InputError("it declares an entity, and those are never expanded")

    parser.buffer_text = True
    parser.StartElementHandler, parser.EntityDeclHandler = opened, refuse
    parser.EndElementHandler = lambda name: end(name.rpartition(":")[2], "".join(texts.pop()))
    parser.CharacterDataHandler = lambda text: texts[-1].append(text)
    stream, size = _opened(file), 0
    while True:
        chunk = _read(file, stream, _CHUNK)
        if not size and not chunk.startswith(b"<"):  # Expat takes no blank line at the top.
            chunk = chunk if b"\0" in chunk[:64] else chunk.lstrip(b"\xef\xbb\xbf \t\r\n")
        if (size := size + len(chunk)) > MAX_BYTES:
            raise file.error(f"unpacked, it is larger than the limit of {MAX_BYTES >> 30} GiB")
        try:
            parser.Parse(chunk, not chunk)
        except InputError as error:
            raise file.error(str(error), parser.CurrentLineNumber) from None
        except KeyError as error:
            raise file.error(
                f"the attribute {error} is missing", parser.CurrentLineNumber
            ) from None
        except (expat.ExpatError, LookupError, ValueError) as error:
            raise file.error(f"it is not valid XML: {error}") from None
        if not chunk:
            return


def number_in(text: str, what: str) -> float:
    """Return a finite number."""
    try:
        if abs(value := float(text)) < 1e100:
            return value
    except ValueError:
        pass
    raise InputError(f"{what} must be a number, not {text!r:.40}")


def _opened(file: File) -> IO[bytes]:
    stream: IO[bytes] = io.BytesIO(file.data)
    for mark, unpack in _PACKED.items():
        if file.head.startswith(mark):
            stream = unpack(stream)
    return stream


def _read(file: File, stream: IO[bytes], size: int) -> bytes:
    try:
        return stream.read(size)
    except (OSError, EOFError, zlib.error) as error:
        raise file.error(f"it cannot be unpacked: {error}") from None
