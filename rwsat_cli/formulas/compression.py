"""gzip, bzip2, xz and zstd: known by content in reading, and by name in writing."""

import io
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from pathlib import Path
from typing import IO, Any

from rwsat_cli.system.errors import InputError
from rwsat_cli.system.files import opened_input, shown_name
from rwsat_cli.system.limits import size_text

SUFFIXES = (".gz", ".bz2", ".xz", ".lzma", ".zst")

_BLOCK = 2**22
_FEED = 2**16
_LARGEST_PRESET = 2**27  # enough to unpack xz -9
_GZIP, _BZIP2 = b"\x1f\x8b", b"BZh"
_LZMA = (b"\xfd7zXZ\0", b"\x5d\0\0")
_ZSTD = (b"\x28\xb5\x2f\xfd", b"\x50\x2a\x4d\x18")  # pzstd starts with the second


def unpacked_bytes(path: Path, limit: int) -> bytes:
    """The content, which is refused as soon as it passes `limit` bytes."""
    name = shown_name(path)
    with opened_input(path) as file:
        is_small = path.is_file() and path.stat().st_size <= limit
        data = file.read() if is_small else _joined(_blocks(file), limit, name)
    return unpacked(data, limit, name)


def unpacked(data: bytes, limit: int, name: str) -> bytes:
    if not data.startswith((_GZIP, _BZIP2, *_LZMA, *_ZSTD)):
        return data
    import bz2
    import gzip
    import lzma
    import zlib

    if data.startswith(_GZIP):
        blocks = _blocks(gzip.open(io.BytesIO(data)))  # noqa: SIM115
    elif data.startswith(_ZSTD):
        import pyarrow as pa

        blocks = _blocks(pa.CompressedInputStream(pa.BufferReader(data), "zstd"))
    elif data.startswith(_BZIP2):
        blocks = _streams(data, bz2.BZ2Decompressor)
    else:
        # A header may ask for a dictionary of 4 GB.
        most = max(limit, _LARGEST_PRESET)
        blocks = _streams(data, partial(lzma.LZMADecompressor, memlimit=most))
    try:
        return _joined(blocks, limit, f"{name}, unpacked,")
    except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
        raise InputError(
            f"{name} is compressed, but damaged or cut short ({error}); copy it again"
        ) from None


def _blocks(file: Any) -> Iterator[bytes]:
    return iter(partial(file.read, _BLOCK), b"")


def _streams(data: bytes, new_decompressor: Callable[[], Any]) -> Iterator[bytes]:
    """Every stream in turn. `bz2.open` and `lzma.open` would drop a damaged one after the first."""
    file = io.BytesIO(data)
    while feed := file.read(_FEED):
        if not (feed := feed.lstrip(b"\0\r\n")):  # padding
            continue
        decompressor = new_decompressor()
        yield decompressor.decompress(feed, _BLOCK)
        while not decompressor.eof:
            feed = file.read(_FEED) if decompressor.needs_input else b""
            if decompressor.needs_input and not feed:
                raise EOFError("it ends within a stream")
            yield decompressor.decompress(feed, _BLOCK)
        file.seek(-len(decompressor.unused_data), io.SEEK_CUR)


def _joined(blocks: Iterator[bytes], limit: int, name: str) -> bytes:
    content = io.BytesIO()
    for block in blocks:
        content.write(block)
        if content.tell() > limit:
            raise InputError(
                f"{name} is over {size_text(limit)}, the limit for the memory that this process "
                "may use; give it more memory"
            )
    return content.getvalue()


def packing(file: IO[bytes], suffix: str) -> AbstractContextManager[Any]:
    """What to write to, so that `file` gets the compression that the suffix names, if any."""
    import bz2
    import gzip
    import lzma

    match suffix.lower():
        case ".gz":
            # With neither the scratch file's name nor the time, a formula always has one file.
            return gzip.GzipFile("", "wb", fileobj=file, mtime=0)
        case ".bz2":
            return bz2.open(file, "wb")
        case ".xz":
            return lzma.open(file, "wb")
        case ".lzma":
            return lzma.open(file, "wb", format=lzma.FORMAT_ALONE)
        case ".zst":
            return nullcontext(_ZstdFrames(file))
    return nullcontext(file)


class _ZstdFrames:
    """Each write is a frame. Arrow's own stream would close the file before it is in its place."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file

    def write(self, data: bytes) -> None:
        import pyarrow as pa

        self._file.write(pa.compress(data, "zstd"))
