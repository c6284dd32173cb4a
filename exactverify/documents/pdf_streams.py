"""How much a PDF unpacks to. A few bytes of a stream can ask for more than the machine holds."""

import base64
import re
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import chain

from exactverify import limits

Chunks = Iterable[bytes]

_STREAM = re.compile(rb"(?<!end)stream(?:\r\n|\n|\r)")
_FILTERS = re.compile(rb"/Filter\s*(\[[^\]]*\]|/\w+)")
#: A stream's dictionary stands within this many bytes before it.
_DICTIONARY = 4096
_CHUNK = 1 << 16
_LZW_CLEAR, _LZW_END, _LZW_CODES = 256, 257, 4096


def _flate(chunks: Chunks) -> Iterator[bytes]:
    stream = zlib.decompressobj()
    with suppress(zlib.error):
        for chunk in chunks:
            while not stream.eof and (part := stream.decompress(chunk, 16 * _CHUNK)):
                yield part
                chunk = stream.unconsumed_tail
            if stream.eof:
                return


def _lzw(chunks: Chunks) -> Iterator[bytes]:
    singles = [bytes([code]) for code in range(256)] + [b"", b""]
    table, last, bits, held = list(singles), b"", 0, 0
    for byte in chain.from_iterable(chunks):
        bits, held = bits << 8 | byte, held + 8
        width = min((len(table) + 1).bit_length(), 12)
        if held < width:
            continue
        held -= width
        code, bits = divmod(bits, 1 << held)
        if code == _LZW_END:
            return
        if code == _LZW_CLEAR:
            table, last = list(singles), b""
            continue
        entry = table[code] if code < len(table) else last + last[:1]
        if last and len(table) < _LZW_CODES:
            table.append(last + entry[:1])
        last = entry
        yield entry


def _run_length(chunks: Chunks) -> Iterator[bytes]:
    data, place = b"".join(chunks), 0
    while place < len(data) and (length := data[place]) != 128:
        if length < 128:
            yield data[place + 1 : place + length + 2]
            place += length + 2
        else:
            yield data[place + 1 : place + 2] * (257 - length)
            place += 2


def _ascii85(chunks: Chunks) -> Iterator[bytes]:
    with suppress(ValueError):
        yield base64.a85decode(b"".join(chunks).partition(b"~")[0])


def _ascii_hex(chunks: Chunks) -> Iterator[bytes]:
    digits = re.sub(rb"[^0-9a-fA-F]", b"", b"".join(chunks).partition(b">")[0])
    yield bytes.fromhex(digits[: len(digits) // 2 * 2].decode())


_DECODERS: dict[bytes, Callable[[Chunks], Iterator[bytes]]] = {
    **dict.fromkeys((b"FlateDecode", b"Fl"), _flate),
    **dict.fromkeys((b"LZWDecode", b"LZW"), _lzw),
    **dict.fromkeys((b"RunLengthDecode", b"RL"), _run_length),
    **dict.fromkeys((b"ASCII85Decode", b"A85"), _ascii85),
    **dict.fromkeys((b"ASCIIHexDecode", b"AHx"), _ascii_hex),
}


def _filters(before: bytes) -> list[bytes]:
    """Return the filters that the dictionary before a stream names."""
    own = re.split(rb"[0-9]\s+obj\b", before)[-1]
    spelled = re.sub(rb"#([0-9a-fA-F]{2})", lambda code: bytes([int(code[1], 16)]), own)
    named = _FILTERS.search(spelled)
    # The filters may be an object of their own. Flate soon stops on what is not its own.
    return re.findall(rb"\w+", named[1]) if named else [b"FlateDecode"] * 4


def check_unpacked(data: bytes) -> None:
    """Unpack every layer of every stream, keeping only the count of its bytes."""
    total = 0

    def counted(chunks: Chunks) -> Iterator[bytes]:
        nonlocal total
        for chunk in chunks:
            total += len(chunk)
            limits.UNPACKED_BYTES.check(total, " or more")
            yield chunk

    for opening in _STREAM.finditer(data):
        filters = _filters(data[max(opening.start() - _DICTIONARY, 0) : opening.start()])
        limits.NESTING.check(len(filters))
        stop = data.find(b"endstream", opening.end())
        if stop < 0 or (filters and _DECODERS.get(filters[0]) is _flate):
            stop = len(data)  # Flate marks its own end, and its bytes may spell anything.
        places = range(opening.end(), stop, _CHUNK)
        chunks: Chunks = (data[place : min(place + _CHUNK, places.stop)] for place in places)
        layers = []
        for name in filters:
            if name in _DECODERS:
                chunks = counted(_DECODERS[name](chunks))
                layers.append(chunks)
        for layer in reversed(layers):  # An inner layer may end before the one that holds it.
            for _ in layer:
                pass
