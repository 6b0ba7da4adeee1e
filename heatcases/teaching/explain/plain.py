"""A document as text for a terminal."""

import textwrap
from collections.abc import Iterable

from heatcases.output.terminal import table
from heatcases.output.text import printable
from heatcases.teaching.explain.blocks import Block, Equations, Heading, Matrix, Paragraph, TextTable

WIDTH = 110


def render(blocks: Iterable[Block]) -> str:
    return "\n\n".join(map(_block, blocks))


def _wrapped(text: str, first: str = "", later: str = "") -> str:
    return textwrap.fill(
        printable(text),
        WIDTH,
        initial_indent=first,
        subsequent_indent=later,
        break_on_hyphens=False,
        break_long_words=False,
    )


def _block(block: Block) -> str:
    match block:
        case Heading(level, text):
            return f"{printable(text)}\n{'=-.'[level - 1] * min(len(printable(text)), WIDTH)}"
        case Paragraph(text):
            return _wrapped(text)
        case Equations(lines):
            return "\n".join(_wrapped(line, "  ", "      ") for line in lines)
        case TextTable():
            return textwrap.indent(table(*_aligned(block)), "  ")
        case Matrix():
            return _matrix(block)
    return textwrap.indent("\n".join(block.lines()), "  ")


def _aligned(block: TextTable) -> tuple[list[str], list[list[str]]]:
    columns = [
        [cell.rjust(max(map(len, column))) for cell in column] if numeric else list(column)
        for column, numeric in zip(zip(block.header, *block.rows, strict=True), block.numeric(), strict=True)
    ]
    header, *rows = map(list, zip(*columns, strict=True))
    return header, rows


def _matrix(whole: Matrix) -> str:
    lead = f"  {whole.symbol}{'ᵀ' if whole.vector else ''} = " + (f"{whole.factor} × " if whole.factor else "")
    blank, margin, parts = " " * len(lead), max(map(len, whole.rows), default=0), []
    for index, piece in enumerate(whole.pieces(WIDTH - len(lead) - margin)):
        grid = [*([piece.columns] if piece.columns else []), *piece.cells]
        widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
        texts = ["  ".join(map(str.rjust, row, widths)) for row in grid]
        lines = [f"{blank}  {texts.pop(0)}"] if piece.columns else []
        for row, text in enumerate(texts):
            start = blank if row != (len(texts) - 1) // 2 else "... ".rjust(len(lead)) if index else lead
            lines.append(f"{start}[ {text} ]" + (f"  {piece.rows[row]:>{margin}}" if piece.rows else ""))
        parts.append("\n".join(lines))
    return "\n\n".join(parts) + (f"\n  where {whole.remark}" if whole.remark else "")
