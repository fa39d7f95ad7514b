"""Any bytes unpack within the limit or are refused, and damage never costs a stream in silence."""

import bz2
import gzip
import io
import lzma
from collections.abc import Callable, Iterator
from functools import partial

from rwsat_cli.formulas.compression import SUFFIXES, packing, unpacked
from rwsat_cli.system.errors import InputError

_LIMIT = 2**16
_TEXT = b"p cnf 3 2\n1 -2 3 0\n-1 2 0\n"


def _written(suffix: str, data: bytes) -> bytes:
    file = io.BytesIO()
    with packing(file, suffix) as packed:
        packed.write(data)
    return file.getvalue()


# Those with a checksum, at their quickest levels.
_CHECKED: list[Callable[[bytes], bytes]] = [
    partial(gzip.compress, mtime=0),
    partial(bz2.compress, compresslevel=1),
    partial(lzma.compress, preset=0),
]


def seeds() -> Iterator[bytes]:
    for suffix in SUFFIXES:
        stream = _written(suffix, _TEXT)
        yield from (stream, 2 * stream, stream + bytes(4), _written(suffix, _TEXT * 3000))
    yield from (bytes([kind, 20, 1]) + _TEXT for kind in range(8))


def _unpacked(data: bytes) -> bytes | None:
    try:
        return unpacked(data, _LIMIT, "name")
    except InputError:
        return None


def check(data: bytes) -> None:
    """The bytes are tried as a file, and as a recipe for two streams with damage in the second."""
    assert len(_unpacked(data) or b"") <= max(_LIMIT, len(data))
    if len(data) < 4 or data[0] >= 8:
        return
    kind, place, flip, content = data[0] % 4, data[1], data[2], data[3:]
    pack: Callable[[bytes], bytes] = _CHECKED[kind] if kind < 3 else partial(_written, ".zst")
    first, second = pack(_TEXT), bytearray(pack(content))
    assert _unpacked(first + second) == _TEXT + content
    if data[0] >= 4:
        assert _unpacked(first + second[: 1 + place % (len(second) - 1)]) is None
    elif pack in _CHECKED:
        second[place % len(second)] ^= flip
        assert _unpacked(first + second) in (None, _TEXT + content)
