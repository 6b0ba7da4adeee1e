"""A document as Markdown, with its mathematics between dollar signs."""

import re
from collections.abc import Iterable

from heatcases.output.text import printable
from heatcases.teaching.explain import tex
from heatcases.teaching.explain.blocks import Block, Equations, Heading, Matrix, Paragraph, TextTable


def render(blocks: Iterable[Block]) -> str:
    return "\n\n".join(map(_block, blocks))


def escaped(text: str) -> str:
    """As character references, which no dialect reads as markup, as it may a backslash and a bracket."""
    return re.sub(r"[\\`*_\[\]<>|#$&~^{}@]|:(?=\S)|(?<=www)\.", lambda found: f"&#{ord(found[0])};", printable(text))


def _block(block: Block) -> str:
    match block:
        case Heading(level, text):
            return f"{'#' * level} {escaped(text)}"
        case Paragraph(text):
            return escaped(text)
        case Equations(lines):
            return "\n\n".join(f"$$\n{tex.formula(line)}\n$$" for line in lines)
        case TextTable(header, rows):
            rule = ["--:" if numeric else ":--" for numeric in block.numeric()]
            grid = [map(escaped, header), rule, *(map(escaped, row) for row in rows)]
            return "\n".join(f"| {' | '.join(row)} |" for row in grid)
        case Matrix():
            cells = tex.array([[*map(tex.formula, row)] for row in block.cells])
            remark = rf" \quad \text{{where }} {tex.formula(block.remark)}" if block.remark else ""
            # On one line, or a row that starts with a sign could be read as an item of a list.
            body = rf"{tex.lead(block)} \left[{cells}\right]{tex.row_labels(block)}{remark}".replace("\n", " ")
            return f"$$\n{body}\n$$"
    return "\n".join(["```", *block.lines(), "```"])
