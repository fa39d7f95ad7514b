"""A file's bytes, unpacked if its content shows gzip, bzip2 or xz."""

import io
from pathlib import Path
from typing import IO

from rwsat_cli.system.errors import InputError
from rwsat_cli.system.files import opened_input, shown_name
from rwsat_cli.system.limits import size_text

_BLOCK = 2**22


def unpacked_bytes(path: Path, limit: int) -> bytes:
    """The content, which is refused as soon as it passes `limit` bytes."""
    name = shown_name(path)
    with opened_input(path) as file:
        size = path.stat().st_size if path.is_file() else None
        data = file.read() if size is not None and size <= limit else _read(file, limit, name)
    if data.startswith((b"\x1f\x8b", b"BZh", b"\xfd7zXZ\0", b"\x5d\0\0")):
        return _unpack(data, limit, name)
    return data


def _unpack(data: bytes, limit: int, name: str) -> bytes:
    import bz2
    import gzip
    import lzma
    import zlib

    opener = {0x1F: gzip.open, ord("B"): bz2.open}.get(data[0], lzma.open)
    try:
        with opener(io.BytesIO(data)) as file:  # type: ignore[operator]
            return _read(file, limit, f"{name}, unpacked,")
    except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
        raise InputError(
            f"{name} is compressed, but damaged or cut short ({error}); copy it again"
        ) from None


def _read(file: IO[bytes], limit: int, name: str) -> bytes:
    content = io.BytesIO()
    while block := file.read(_BLOCK):
        content.write(block)
        if content.tell() > limit:
            raise InputError(
                f"{name} is over {size_text(limit)}, the limit for the memory that this process "
                "may use; give it more memory"
            )
    return content.getvalue()
