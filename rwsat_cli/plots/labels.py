"""Splitting a table into panels and series, and naming them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from rwsat_cli.formulas.ensembles import ENSEMBLES
from rwsat_cli.rules import RULE_COLUMNS, custom

Key = dict[str, Any]

ENSEMBLE = ("model", "model_params", "k")
RULE = RULE_COLUMNS
"""`rule_param` only puts series in order; `params` names them."""
PROCESS = (*RULE, "restart")

AXIS = {
    "alpha": r"clauses per variable, $\alpha$",
    "n": "variables, $n$",
    "k": "clause length, $k$",
    "t": "flips per clause, $t$",
    "u": "steps per clause, $u$",
    "phi0": r"unsatisfied fraction, $\varphi_0$",
    "plateau": r"plateau height, $\varphi_0$",
    "tres": r"resolution time, $t_\mathrm{res}$",
    "zeta": r"escape exponent, $\zeta$",
    "p_solved": "share of runs solved",
    "best_unsat": "fewest unsatisfied clauses, mean",
    "tts99": "steps to 99% certainty, median",
    "large-deviation": r"large-deviation function, $\pi(\varphi_0)$",
    "types": r"fraction of clauses with $j$ true literals, $\varphi_j$",
}

_SYMBOLS = {"alpha": r"$\alpha$", "n": "$n$", "k": "$k$", "j": "$j$"}
_TIMES = ("t_min", "t_max")
_MIXED = "SAT with XOR clauses"
_LONGEST_TEXT = 36


def groups(frame: pd.DataFrame, names: Sequence[str]) -> Iterator[tuple[Key, pd.DataFrame]]:
    """The rows that share their values of `names`, in sorted order. Null is None in the key.

    Where the cutoff is a formula, that takes the place of the times that follow from it.
    """
    keys = frame[[name for name in dict.fromkeys(names) if name in frame]]
    if "t_max" in keys and "cutoff" in frame:
        times = {name: keys[name].mask(frame["cutoff"].notna()) for name in _TIMES if name in keys}
        keys = keys.assign(**times, cutoff=frame["cutoff"])
    present = list(map(str, keys))
    for values, rows in frame.groupby([keys[name] for name in present], dropna=False):
        pairs = zip(present, values, strict=True)
        yield {name: None if pd.isna([value])[0] else value for name, value in pairs}, rows


def matching(frame: pd.DataFrame, key: Mapping[str, Any]) -> pd.DataFrame:
    """The rows that agree with `key` in the columns that they have."""
    for name in key.keys() & set(frame.columns):
        frame = frame[frame[name].isna() if key[name] is None else frame[name] == key[name]]
    return frame


def differing(keys: Sequence[Key]) -> set[str]:
    return {name for name in keys[0] if len({key[name] for key in keys}) > 1} if keys else set()


def described(key: Key, shown: set[str]) -> str:
    """The `shown` parts of a key as a label. A file's name stands for its size and ratio."""
    hidden = {"source_hash", "rule_param", *([] if key.get("source") is None else ["n", "alpha"])}
    names = [name for name in key if name in shown - hidden and key[name] is not None]
    return ", ".join(_part(name, key[name]) for name in names)


def title(panel: Key, series: Sequence[Key] = ()) -> str:
    """The ensemble, and what all of its series have in common."""
    model = ENSEMBLES[panel["model"]].title if panel["model"] in ENSEMBLES else _MIXED
    name = model if panel.get("k") is None else f"{panel['k']:g}-{model}"
    common = series[0] if series else {}
    shown = {"source", "alpha", "n", *PROCESS} - differing(series)
    if common.get("rule") == "walk":
        shown.discard("rule")
    return ", ".join(
        filter(None, [name, described(panel, {"model_params"}), described(common, shown)])
    )


def literal(text: str) -> str:
    """Text that matplotlib shows as it is, cut to fit a legend."""
    text = "".join(char if char.isprintable() else "?" for char in text)
    if len(text) > _LONGEST_TEXT:
        text = "…" + text[1 - _LONGEST_TEXT :]
    return text.replace("\\", "\N{SET MINUS}").replace("$", r"\$")


def _part(name: str, value: Any) -> str:
    if name == "source":
        # A label that starts with an underscore would be left out of the legend.
        return f"file {literal(value)}"
    if name.endswith("params"):
        return ", ".join(literal(pair.replace("=", " = ")) for pair in value.split(","))
    if name in custom.FORMULAS:
        return f"{name} = {literal(value)}"
    if name == "cutoff":
        return f"{literal(value)} steps"
    if isinstance(value, str):
        return literal(value)
    return f"{_SYMBOLS.get(name, name)} = {value:.10g}"
