"""The little that we read of a STEP file ourselves: whether it is whole, and the names of its solids and faces.

gmsh passes over these names but keeps colours, so each named entity is painted a colour that stands for its name.
"""

import re
import unicodedata
from collections.abc import Sequence

from heatcases.errors import InputError

LEVELS = 32  # of each of red, green and blue: few enough to survive rounding
# gmsh joins the names along an assembly's tree with "/". This private-use letter stands for a slash within a name.
_SLASH = "\ue02f"

_STRING = r"'[^']*+(?:''[^']*+)*+'"
_STATEMENT = re.compile(rf"\s*+#(\d{{1,18}})\s*=\s*(\w*)((?:[^';]++|{_STRING})*+);|(?:[^';]++|{_STRING})*+;?|.", re.S)
_DIMENSIONS = {"MANIFOLD_SOLID_BREP": 3, "BREP_WITH_VOIDS": 3, "ADVANCED_FACE": 2, "FACE_SURFACE": 2}
_STRUCTURE = re.compile("SOLID|BREP|SHELL|FACE_|_FACE|LOOP|EDGE|VERTEX|SHAPE_REPRESENTATION")


def painted(text: str) -> tuple[str, list[tuple[int, str]]]:
    """The file with our colours in place of its own, and the dimension and name that each colour stands for.

    Slashes in its names are disguised, for `last_name` to restore.
    """
    text = re.sub(rf"({_STRING})|/\*.*?(?:\*/|\Z)", lambda match: match[1] or "", text, flags=re.S)
    needed: set[int] = set()
    defined, named, parts = set(), {}, []
    for statement in _STATEMENT.finditer(text):
        number, kind, body = statement.groups()
        if number is None:
            parts.append(statement[0])
            continue
        if "STYLED_ITEM" in kind:
            parts.append(f"\n#{number}=CARTESIAN_POINT('',(0.,0.,0.));")
        else:
            parts.append(_without_slashes(statement[0]))
        defined.add(int(number))
        if _STRUCTURE.search(kind):
            needed.update(map(int, re.findall(r"#(\d{1,18})", re.sub(_STRING, "", body))))
        label = re.match(rf"\s*\(\s*({_STRING})", body) if kind in _DIMENSIONS else None
        if label and (name := _decoded(label[1][1:-1])) not in ("", "NONE"):
            named[int(number)] = _DIMENSIONS[kind], name
    if missing := needed - defined - {0}:
        raise InputError(f"the STEP file has lost its entity #{min(missing)}; copy or export it again")
    labels = {label: index for index, label in enumerate(dict.fromkeys(named.values()), 1)}
    if len(labels) >= LEVELS**3:
        raise InputError(f"{len(labels)} names are past the limit of {LEVELS**3 - 1}; export it without face names")
    head, end, tail = "".join(parts).rpartition("ENDSEC")
    styles = _styles({number: labels[label] for number, label in named.items()}, max(defined, default=0) + 1)
    return head + styles + end + tail, list(labels)


def last_name(path: str) -> str:
    """The whole name of the part at the end of gmsh's path through the assembly of a `painted` file."""
    return path.rpartition("/")[2].replace(_SLASH, "/").strip()


def _without_slashes(entity: str) -> str:
    """The entity with `_SLASH` for each slash, however it is spelt. Outside comments, only names hold one."""
    if "/" not in entity and "\\" not in entity:
        return entity

    def replaced(match: re.Match[str]) -> str:
        if match[1]:
            codes = [f"{ord(_SLASH):04X}" if code == "002F" else code for code in re.findall("....", match[1])]
            return f"\\X2\\{''.join(codes)}\\X0\\"
        return match[0] if match[0].startswith("\\S") else _SLASH

    # \S\/ is the spelling of another letter.
    return re.sub(r"\\X2\\((?:[0-9A-F]{4})+)\\X0\\|\\X\\2F|\\S\\/|/", replaced, entity)


def colour_index(colour: Sequence[int]) -> int:
    """From red, green and blue out of 255 to the label's position, from 1. Black is no label."""
    return sum(round(value / 255 * (LEVELS - 1)) * LEVELS**place for place, value in enumerate(colour[:3]))


def _styles(colours: dict[int, int], first: int) -> str:
    lines: list[str] = []

    def add(entity: str) -> str:
        lines.append(f"#{first + len(lines)}={entity};\n")
        return f"#{first + len(lines) - 1}"

    items = []
    for number, index in colours.items():
        shades = ",".join(f"{index // LEVELS**place % LEVELS / (LEVELS - 1):.6f}" for place in range(3))
        style = add(f"COLOUR_RGB('',{shades})")
        for wrapper in (
            "FILL_AREA_STYLE_COLOUR('',{})",
            "FILL_AREA_STYLE('',({}))",
            "SURFACE_STYLE_FILL_AREA({})",
            "SURFACE_SIDE_STYLE('',({}))",
            "SURFACE_STYLE_USAGE(.BOTH.,{})",
            "PRESENTATION_STYLE_ASSIGNMENT(({}))",
        ):
            style = add(wrapper.format(style))
        items.append(add(f"STYLED_ITEM('',({style}),#{number})"))
    if items:
        context = add("REPRESENTATION_CONTEXT('','')")
        add(f"MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION('',({','.join(items)}),{context})")
    return "".join(lines)


def _decoded(name: str) -> str:
    """STEP writes letters beyond ASCII in hexadecimal."""

    def letters(match: re.Match[str]) -> str:
        return bytes.fromhex(match[1] or "00" + match[2]).decode("utf-16-be", "replace")

    name = re.sub(r"\\X2\\((?:[0-9A-F]{4})+)\\X0\\|\\X\\([0-9A-F]{2})", letters, name.replace("\n", ""))
    return unicodedata.normalize("NFC", name.replace("''", "'")).strip()
