"""Our formulas and matrices as TeX mathematics, which LaTeX and a notebook both read."""

import re
from unicodedata import name

from heatcases.teaching.explain.blocks import Matrix
from heatcases.teaching.explain.formulas import LOWERED, PLAIN, RAISED

_GREEK = {letter: name(letter).split()[-1].lower().replace("lamda", "lambda") for letter in "αβγδεζηθικλμνξπρστυφχψω"}
SYMBOLS = {
    **{letter: rf"\{word} " for letter, word in _GREEK.items()},
    **{letter.upper(): rf"\{_GREEK[letter].capitalize()} " for letter in "γδθλξπσυφψω"},
    **{letter: rf"\mathrm{{{latin}}}" for letter, latin in zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)},
    **{"ς": r"\varsigma ", "µ": r"\mu ", "∂": r"\partial ", "∫": r"\int ", "∞": r"\infty ", "×": r"\times "},
    **{"≤": r"\leq ", "≥": r"\geq ", "±": r"\pm ", "·": r"\cdot ", "−": "-", "°": r"{}^\circ "},
    **{"ᵀ": r"{}^{\mathrm{T}}", "ᵣ": "_{r}", "ᵢ": "_{i}"},
}
_UNSCRIPTED = str.maketrans(RAISED + LOWERED, PLAIN * 2)


def formula(text: str) -> str:
    text = re.sub(r"(?<=\d)e([-+]\d+)", lambda found: rf"{{\cdot}}10^{{{int(found[1])}}}", text)
    text = re.sub(r"(?<=[\w)}]) (?=[\w(])", r"\\,", text).replace(r"det\,", r"\det ")
    for mark, letters in (("^", RAISED), ("_", LOWERED)):
        text = re.sub(f"[{letters}]+", rf"{mark}{{\g<0>}}", text)
    return text.translate(_UNSCRIPTED).translate(str.maketrans(SYMBOLS))


def lead(block: Matrix) -> str:
    above, _, below = map(formula, block.factor.partition("/"))
    symbol = f"{block.symbol}ᵀ" if block.vector else block.symbol
    return f"{formula(symbol)} = " + (rf"\frac{{{above}}}{{{below}}}" if below else above)


def array(rows: list[list[str]]) -> str:
    body = " \\\\\n".join(" & ".join(row) for row in rows)
    return f"\\begin{{array}}{{{'r' * len(rows[0])}}}\n{body}\n\\end{{array}}"


def row_labels(block: Matrix) -> str:
    return array([[rf"\scriptstyle {row}"] for row in block.rows]) if block.rows else ""
