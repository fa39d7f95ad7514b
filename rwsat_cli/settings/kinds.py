"""The kinds of value that a setting takes. Each reads a flag's text and a TOML value alike."""

import difflib
import math
import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from rwsat_cli.system.errors import InputError

MAX_GRID_POINTS = 10**6


class Kind(Protocol):
    @property
    def metavar(self) -> str:
        """What stands for the value in `--help`."""

    def describe(self) -> str:
        """The values allowed, as a phrase."""

    def parse(self, value: object) -> Any:
        """The checked value, or an InputError that says what is allowed."""


def nearest(word: str, known: Iterable[str]) -> str | None:
    """The known word that `word` may be a slip for."""
    matches = difflib.get_close_matches(word.lower().replace("-", "_"), list(known), n=1)
    return matches[0] if matches else None


def _refusal(value: object, kind: Kind) -> InputError:
    shown = str(value).lower() if isinstance(value, bool) else str(value)
    return InputError(f"'{shown[:60]}' is not allowed; give {kind.describe()}")


def _decimal(value: object, kind: Kind) -> Decimal:
    """Decimal arithmetic keeps 63-bit seeds and steps such as 0.1 exact."""
    try:
        number = Decimal(str(value))
    except InvalidOperation:
        raise _refusal(value, kind) from None
    if not number.is_finite() or abs(number.adjusted()) > 300:
        raise _refusal(value, kind)
    return number


def _bound(number: int) -> str:
    return f"2^{number.bit_length()} - 1" if number > 10**9 else f"{number:,}"


@dataclass(frozen=True)
class Integer:
    low: int
    high: int = 2**31 - 1
    metavar = "INT"

    def describe(self) -> str:
        return f"a whole number from {self.low} to {_bound(self.high)}"

    def parse(self, value: object) -> int:
        number = _decimal(value, self)
        if not self.low <= number <= self.high or number != int(number):
            raise _refusal(value, self)
        return int(number)


@dataclass(frozen=True)
class Real:
    """A finite number that is not negative, rounded to `decimals` places if that is set."""

    positive: bool = False
    decimals: int | None = None
    metavar = "NUMBER"

    def describe(self) -> str:
        return "a finite number above 0" if self.positive else "a finite number, 0 or more"

    def parse(self, value: object) -> float:
        number = float(_decimal(value, self))
        if number < 0 or (self.positive and number == 0):
            raise _refusal(value, self)
        return self.rounded(abs(number))

    def rounded(self, number: float) -> float:
        return number if self.decimals is None else round(number, self.decimals)


@dataclass(frozen=True)
class Choice:
    words: tuple[str, ...]
    metavar = "NAME"

    def describe(self) -> str:
        return "one of " + ", ".join(self.words)

    def parse(self, value: object) -> str:
        word = str(value).strip().lower().replace("_", "-")
        if word in self.words:
            return word
        guess = nearest(word, self.words)
        raise InputError(f"{_refusal(value, self)}" + (f" (perhaps {guess})" if guess else ""))


@dataclass(frozen=True)
class Switch:
    metavar = ""

    def describe(self) -> str:
        return "true or false"

    def parse(self, value: object) -> bool:
        if not isinstance(value, bool):
            raise InputError(f"{_refusal(value, self)}, without quotes")
        return value


@dataclass(frozen=True)
class Axis:
    """One or more values of a grid's axis, each once, in the order given."""

    item: Integer | Real | Choice

    @property
    def metavar(self) -> str:
        return f"{self.item.metavar},..."

    def describe(self) -> str:
        forms = "a list" if isinstance(self.item, Choice) else "a list or a range"
        return f"{self.item.describe()}; or {forms}"

    def parse(self, value: object) -> tuple[Any, ...]:
        values: dict[Any, None] = {}
        for word in self._words(value):
            if ":" in word and not isinstance(self.item, Choice):
                values |= dict.fromkeys(self._range(word, self.item))
            else:
                values[self.item.parse(word)] = None
            if len(values) > MAX_GRID_POINTS:
                raise InputError("more than 10^6 values, the limit for a grid; give fewer")
        if not values:
            raise InputError(f"the list is empty; give {self.describe()}")
        return tuple(values)

    def _words(self, value: object) -> Iterator[str]:
        several = isinstance(value, Iterable) and not isinstance(value, str | dict)
        for entry in value if several and isinstance(value, Iterable) else [value]:
            if isinstance(entry, bool | list | dict):
                raise _refusal(entry, self)
            text = str(entry).strip()
            if re.search(r"\d,0\d", text):
                raise InputError(
                    f"a comma separates values, so '{text[:60]}' is ambiguous; "
                    "write numbers as 10000 and 2.05"
                )
            yield from filter(None, re.split(r"[,\s]+", re.sub(r"\s*:\s*", ":", text)))

    def _range(self, word: str, item: Integer | Real) -> Iterable[float]:
        ends = [_decimal(part, self) for part in word.split(":")]
        start, stop, step = [*ends, Decimal(1)][:3]
        if len(ends) > 3 or step <= 0:
            raise InputError(f"'{word}' is no range; write START:STOP:STEP with a step above 0")
        if stop < start:
            raise InputError(f"the range '{word}' is empty; write START:STOP:STEP, low end first")
        count = math.floor((stop - start) / step) + 1
        if count > MAX_GRID_POINTS:
            raise InputError(
                f"the range '{word}' has more than 10^6 values, the limit for a grid; "
                "take a larger step"
            )
        # If these three are allowed, all are.
        first, second, last = (
            item.parse(start + i * step) for i in (0, min(1, count - 1), count - 1)
        )
        if isinstance(item, Integer):
            return range(int(first), int(last) + 1, int(second - first) or 1)
        return (item.rounded(float(start + index * step)) for index in range(count))


@dataclass(frozen=True)
class Location:
    """A path, or `-` for a standard stream. In a config it is relative to the config."""

    allows_folder: bool = False
    metavar = "PATH"

    def describe(self) -> str:
        return "a path, or -" if self.allows_folder else "a file's path, or -"

    def parse(self, value: object) -> Path:
        if not isinstance(value, str | os.PathLike) or value == "" or "\0" in str(value):
            raise _refusal(value, self)
        if str(value).endswith("/") and not self.allows_folder:
            raise _refusal(value, self)
        try:
            return Path(value).expanduser()
        except RuntimeError:  # a name that starts with ~ and is nobody's home
            return Path(value)


@dataclass(frozen=True)
class Locations:
    metavar = "PATH"

    def describe(self) -> str:
        return "a path or a list of paths"

    def parse(self, value: object) -> tuple[Path, ...]:
        several = isinstance(value, Iterable) and not isinstance(value, str | bytes | dict)
        entries = list(value) if several and isinstance(value, Iterable) else [value]
        if not entries:
            raise InputError(f"the list is empty; give {self.describe()}")
        return tuple(Location(allows_folder=True).parse(entry) for entry in entries)


@dataclass(frozen=True)
class Address:
    """A network address as text, or the path of a file that holds one."""

    metavar = "ADDRESS|FILE"

    def describe(self) -> str:
        return "an address such as tcp://node1:8786, or a scheduler file"

    def parse(self, value: object) -> str | Path:
        if isinstance(value, str) and re.search(r"://|:\d+$", value):
            return value
        return Location().parse(value)


class Shard(NamedTuple):
    number: int
    of: int


@dataclass(frozen=True)
class ShardOf:
    metavar = "I/N"

    def describe(self) -> str:
        return "I/N with I from 1 to N, such as 3/16"

    def parse(self, value: object) -> Shard:
        match = re.fullmatch(r"\s*(\d{1,9})\s*/\s*(\d{1,9})\s*", str(value))
        if not match or not 1 <= int(match[1]) <= int(match[2]):
            raise _refusal(value, self)
        return Shard(int(match[1]), int(match[2]))
