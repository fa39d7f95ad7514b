"""The variant of the kernel that this processor runs."""

from rwsat_cli import _kernel
from rwsat_cli.system.errors import InputError


def simd_variant() -> str:
    try:
        return _kernel.simd()
    except ValueError as error:
        raise InputError(str(error)) from None
