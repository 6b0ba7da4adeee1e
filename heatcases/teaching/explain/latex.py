"""A document as ASCII LaTeX that needs only the base packages and the Computer Modern fonts."""

import re
from collections.abc import Iterable
from unicodedata import normalize

from heatcases.output.text import printable
from heatcases.teaching.explain import tex
from heatcases.teaching.explain.blocks import Block, Equations, Formula, Heading, Matrix, Paragraph, TextTable
from heatcases.teaching.explain.formulas import LOWERED, RAISED

_PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage[margin=18mm]{geometry}
\usepackage{amsmath,graphicx}
\setlength{\parindent}{0pt}
\setlength{\parskip}{6pt}
\setlength{\arraycolsep}{4pt}
\raggedright
% Sets its argument on a line of its own, shrunk if it is too wide.
\newsavebox{\fitbox}
\newcommand{\fit}[1]{\sbox{\fitbox}{\quad#1}\par
  \ifdim\wd\fitbox>\linewidth\resizebox{\linewidth}{!}{\usebox{\fitbox}}\else\usebox{\fitbox}\fi\par\smallskip}
\begin{document}"""
_WIDTH, _ROWS, _LONGEST_CELL = 125, 42, 120

_LETTERS = {
    **{letter: f"\\{letter}" for letter in "#%&_"},
    **{letter: f"{{{letter}}}" for letter in "[]*"},
    **{letter: rf"\texttt{{\char{ord(letter)}}}" for letter in '\\{}$^~"<>|'},
    **{
        letter: f"\\{word}{{}}"
        for letter, word in zip("ßæÆœŒøØłŁı", ["ss", "ae", "AE", "oe", "OE", "o", "O", "l", "L", "i"], strict=True)
    },
    **{"`": r"\texttt{\char18}", "–": r"{\textendash}", "—": r"{\textemdash}", "‘": "{`}", "’": "'", "“": "{``}"},
    **{"”": r"{\textquotedblright}"},
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327", "`'^~=u.\"rHvdc", strict=True)
)
_TOKEN = re.compile(f"[{RAISED}]+|[{LOWERED}]+|.")


def render(blocks: Iterable[Block]) -> str:
    return "\n\n".join([_PREAMBLE, *map(_block, blocks), r"\end{document}"])


def escaped(text: str) -> str:
    """A letter that these fonts lack is given by its Unicode number."""
    source = "".join(map(_letter, _TOKEN.findall(normalize("NFC", printable(text)))))
    return re.sub(r"([-'])(?=[-'])", r"\1\\kern0pt", source)  # or a pair would be set as one dash or quote


def _letter(letter: str) -> str:
    if letter in tex.SYMBOLS or letter[0] in RAISED + LOWERED:
        return f"${{}}{tex.formula(letter)}{{}}$"
    if letter.isascii() or letter in _LETTERS:
        return _LETTERS.get(letter, letter)
    base, *marks = list(normalize("NFD", letter))
    if base in tex.SYMBOLS and marks == ["\u0301"]:
        return rf"$\acute{{{tex.SYMBOLS[base]}}}$"
    if marks and base.isalpha() and base.isascii() and set(marks) <= set(_ACCENTS):
        text = r"\i" if base == "i" and marks[0] < "\u0323" else base
        for mark in marks:
            text = f"\\{_ACCENTS[mark]}{{{text}}}"
        return text
    return rf"{{\scriptsize[U+{ord(letter):04X}]}}\allowbreak{{}}"


def _cell(text: str) -> str:
    if isinstance(text, Formula):
        return f"${tex.formula(text)}$"
    return escaped(text if len(text) <= _LONGEST_CELL else text[:_LONGEST_CELL] + "...")


def _block(block: Block) -> str:
    match block:
        case Heading(1, text):
            return rf"{{\LARGE {escaped(text)}\par}}"
        case Heading(level, text):
            return rf"\{'sub' * (level - 2)}section*{{{escaped(text)}}}"
        case Paragraph(text):
            return escaped(text) + (r"\par\nopagebreak" if not text.endswith(".") else "")
        case Equations(lines):
            return "\n".join(rf"\hangindent=4em\quad${tex.formula(line)}$\par" for line in lines)
        case TextTable(_, rows):
            return "\n".join(_table(block, start) for start in range(0, len(rows), _ROWS))
        case Matrix():
            lines = [_piece(piece, not index) for index, piece in enumerate(block.pieces(_WIDTH))]
            if block.remark:
                lines[-1] += rf"\quad\text{{where }}{tex.formula(block.remark)}"
            return "\n".join(rf"\fit{{$\displaystyle {line}$}}" for line in lines)
    size = len(block.filled)
    marks = [
        rf"\put({column},{size - 1 - row}){{\rule{{5pt}}{{5pt}}}}"
        for row, line in enumerate(block.filled)
        for column, filled in enumerate(line)
        if filled
    ]
    start = rf"\fit{{\setlength{{\unitlength}}{{6pt}}\fbox{{\begin{{picture}}({size},{size})"
    return "\n".join([start, *marks, r"\end{picture}}}"])


def _table(block: TextTable, start: int) -> str:
    header, *rows = (" & ".join(map(_cell, row)) + r" \\" for row in (block.header, *block.rows[start : start + _ROWS]))
    columns = "".join("r" if numeric else "l" for numeric in block.numeric())
    return "\n".join([rf"\fit{{\begin{{tabular}}{{{columns}}}", header + r" \hline", *rows, r"\end{tabular}}"])


def _piece(block: Matrix, first: bool) -> str:
    cells = [[*map(tex.formula, row)] for row in block.cells]
    body = rf"\left[{tex.array(cells)}\right]"
    if block.columns:
        # The labels are a second array, whose columns are held to the same widths by hidden copies of the entries.
        widths = [r" \\ ".join([*dict.fromkeys(column)]) for column in zip(*cells, strict=True)]
        labels = [
            rf"\hphantom{{\begin{{array}}{{@{{}}r@{{}}}}{width}\end{{array}}}}\llap{{$\scriptstyle {label}$}}"
            for width, label in zip(widths, block.columns, strict=True)
        ]
        body = rf"\overset{{{tex.array([labels])}}}{{{body}}}"
    return (tex.lead(block) if first else r"\qquad\cdots") + body + tex.row_labels(block)
