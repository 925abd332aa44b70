"""Several numbers in one cell: a vector, a whole pose or a matrix."""

import functools
import re

_NUMBER = r"(?:[-+]?[\d.][-+\d.eE]{0,40}|[Nn]a[Nn])"
# Unity's "(0.1, 1.6, 0.2)", NumPy's "[0.1 1.6 0.2]" and Unreal's "X=0.1 Y=1.6 Z=0.2".
_MARKED = (
    r'"?(?:[(\[]{1,2} *(?P<listed>[-+\dNn][-+\d.eENna]{0,40}[,; ]'
    r"(?:[-+\d.,; eENna]|(?<=[\d. ])\],? ?\[(?=[^\[\n]*\](?:\]|,? ?\[[^\n]{0,300}\]\]))){1,600})"
    r'[)\]]{1,2}|\b(?P<keyed>[XP]=[-+\d.e]+(?: [YZWR]=[-+\d.e]+){2,3}))"?'
)
_KEYS = {"PYR": ("pitch", "yaw", "roll"), "XYZ": tuple("xyz"), "XYZW": tuple("xyzw")}


@functools.cache
def pattern(delimiter: str | None) -> re.Pattern[str]:
    """With no brackets, a vector must fill its quotes, or the cell between two `delimiter`s."""
    choices = [_MARKED, f'"{_run("quoted", "")}"']
    if delimiter:
        inside = f"[^{re.escape(delimiter)}\\n]"
        choices.append(f"(?<!{inside}){_run('bare', delimiter)}(?!{inside})")
    return re.compile("|".join(choices))


def values(vector: re.Match[str]) -> list[str]:
    if vector["keyed"]:
        return [pair[2:] for pair in vector["keyed"].split()]
    inner = vector["listed"] or vector["quoted"] or vector["bare"]
    if "[" in inner:  # a matrix's rows
        return re.findall(_NUMBER, inner)
    inner = inner.strip()
    return re.split(r"[,;]? +|;", inner) if " " in inner or ";" in inner else inner.split(",")


def components(vector: re.Match[str]) -> tuple[str, ...]:
    keys = "".join(pair[0] for pair in (vector["keyed"] or "").split())
    return _KEYS.get(keys) or tuple(map(str, range(len(values(vector)))))


def as_components(text: str) -> dict[str, str] | None:
    """The numbers by name, if the whole text is one vector."""
    vector = pattern("\t").fullmatch(text)
    return dict(zip(components(vector), values(vector), strict=True)) if vector else None


def _run(name: str, delimiter: str) -> str:
    gap = "|".join(each for each in (", ?", "; ?", " +") if each[0] != delimiter)
    first = f"{_NUMBER}(?P<{name}_gap>{gap}){_NUMBER}"
    return f" ?(?P<{name}>{first}(?:(?P={name}_gap){_NUMBER}){{1,14}}) ?"
