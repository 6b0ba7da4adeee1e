"""A deck that states its unit of length is read in it."""

import pytest
from pytest import approx
from support.decks import SAVED, written

import heatcases as hc

# A cube whose side is 10 of the deck's units.
CORNERS = [(0, 0, 0), (10, 0, 0), (10, 10, 0), (0, 10, 0), (0, 0, 10), (10, 0, 10), (10, 10, 10), (0, 10, 10)]
ABAQUS = (
    "*Node\n"
    + "".join(f"{number}, {x}, {y}, {z}\n" for number, (x, y, z) in enumerate(CORNERS, 1))
    + "*Element, Type=C3D8, Elset=Cube\n1, 1, 2, 3, 4, 5, 6, 7, 8\n*Nset, Nset=Cold\n1, 2, 3, 4\n"
)
NASTRAN = (
    "".join(f"GRID,{number},,{x}.,{y}.,{z}.\n" for number, (x, y, z) in enumerate(CORNERS, 1))
    + "CHEXA,1,1,1,2,3,4,5,6\n,7,8\n"
)
INCH, FOOT = 0.0254, 0.3048


def prepomax(system):
    return f"**\n*Heading\nHash: abcd1234, Date: 01/01/2026, Unit system: {system}\n**\n{ABAQUS}"


def nastran(control="", bulk=""):
    return f"SOL 153\nCEND\n{control}\nBEGIN BULK\n{bulk}\n{NASTRAN}ENDDATA\n"


@pytest.fixture
def read(tmp_path):
    def mesh_of(text, **options):
        return hc.Mesh.read(written(tmp_path, "cube.inp" if "*Node" in text else "cube.bdf", text), **options)

    return mesh_of


@pytest.mark.parametrize(("encoding", "newline"), SAVED)
def test_a_case_on_a_deck_in_millimetres_keeps_the_decks_numbers(tmp_path, encoding, newline):
    written(tmp_path, "cube.inp", prepomax("MM_TON_S_C"), encoding, newline)
    case = """
        mesh.file = "cube.inp"
        regions.all.conductivity = 50
        boundaries.Cold.temperature = 0
        boundaries.hot = { where = "z == 10", temperature = 100 }
        probes.inside = [5, 5, 2.5]
    """
    solution = hc.solve(hc.load(written(tmp_path, "case.toml", case)))
    assert solution.heat_flow["hot"] == approx(50 * 0.01**2 * 100 / 0.01)
    assert solution.probes["inside"] == approx(25)
    assert any('mesh.unit = "mm" is assumed' in warning for warning in solution.warnings)


@pytest.mark.parametrize(
    ("text", "metres"),
    [
        (prepomax("MM_TON_S_C"), 1e-3),
        (prepomax("M_KG_S_C"), 1),
        (prepomax("M_TON_S_C"), 1),
        (prepomax("IN_LB_S_F"), INCH),
        (prepomax("IN_LB_S_C"), INCH),
        # FreeCAD's two footers
        (ABAQUS + "**   Units\n**\n**   Geometry (mesh data)        --> mm\n**   Loads (nodal loads) --> N\n", 1e-3),
        (ABAQUS + "**  About units:\n**  Length: mm (this includes the mesh geometry)\n**  Gravity: mm/s^2\n", 1e-3),
        # Simcenter's banner and parameter
        (nastran("$*     UNITS: mm (milli-newton)\n$*     ... LENGTH : mm", "PARAM    UNITSYS   MN-MM"), 1e-3),
        (nastran("$*     UNITS: Inch (pound f)"), INCH),
        (nastran(bulk="PARAM,UNITSYS,N-M"), 1),
        (nastran(bulk="PARAM,UNITSYS,CN-CM-K"), 1e-2),
        (nastran(bulk="PARAM*  UNITSYS         LBF-IN-F"), INCH),
        (nastran("  param, unitsys, pdl-ft"), FOOT),
        (nastran(bulk="DTI     UNITS   1       KG      N       MM      S"), 1e-3),
        (nastran(bulk="DTI,UNITS,0\nDTI,UNITS,1,SLUG,LBF,FT,S"), FOOT),
        *(
            (nastran(bulk=f"DTI,UNITS,1,KG,MN,{code},MS"), metres)
            for code, metres in {"NM": 1e-9, "UM": 1e-6, "ANG": 1e-10, "MIL": INCH / 1e3, "UIN": INCH / 1e6}.items()
        ),
        (nastran(bulk="DTI,UNITS,1,KG,N,YD,S"), 3 * FOOT),
        (nastran(bulk="DTI,UNITS,1,KG,N,MI,S"), 5280 * FOOT),
        # Typed by hand
        ("** Units: N, mm, s, tonne/mm^3\n" + ABAQUS, 1e-3),
        ("** Units: SI (mm)\n" + ABAQUS, 1e-3),
        ("** Units: SI\n" + ABAQUS, 1),
        ("** units are in mm\n" + ABAQUS, 1e-3),
        ("** All dimensions in inches.\n" + ABAQUS, INCH),
        (nastran(bulk="$ length unit: cm"), 1e-2),
    ],
)
def test_a_stated_unit_is_the_meshs_unit(read, text, metres):
    mesh = read(text)
    assert (mesh.extent, mesh.scale) == approx((10 * metres, metres), rel=1e-12, abs=0)
    assert ["is assumed" in note for note in mesh.notes] == ([] if metres == 1 else [True])


@pytest.mark.parametrize(
    "text",
    [
        prepomax("UNIT_LESS"),
        prepomax("Undefined"),
        prepomax("FURLONG_STONE_S"),
        "** Units: converted from mm\n" + ABAQUS,
        "** Units: 0.1 mm\n" + ABAQUS,
        "** Units: Nm\n" + ABAQUS,
        "** Units: SI, MPa\n" + ABAQUS,
        "** Units: W/(mm K)\n" + ABAQUS,
        "** Thickness units: mm\n" + ABAQUS,
        "*Heading\nA bracket, drawn in mm\n" + ABAQUS,
        nastran("UNITS, SYSTEM=MPA"),
        nastran(bulk="DTI,UNITS,1,KG,N,CUBIT,S"),
        nastran(bulk="PARAM,UNITSYS,OTHER"),
        nastran(bulk="$PARAM,UNITSYS,N-MM"),
    ],
)
def test_a_statement_that_is_not_understood_is_noted(read, text):
    mesh = read(text)
    assert mesh.extent == 10 and "taken as metres; set mesh.unit" in mesh.notes[0]
    assert read(text, unit="mm").notes == ()


@pytest.mark.parametrize(
    "text",
    [
        "*Heading\nA unit cube\n** Length: 10 mm\n** Unit load\n" + ABAQUS,
        "ASSIGN OUTPUT2='a.op2',\n UNIT=12\n" + nastran(bulk="PARAM,AUNITS,.00259\nDTI,MATALL,1"),
    ],
)
def test_other_remarks_are_not_statements(read, text):
    mesh = read(text)
    assert (mesh.extent, mesh.notes) == (10, ())


def test_the_users_unit_takes_precedence(read):
    assert read(prepomax("MM_TON_S_C"), unit="millimeter").notes == ()
    for system, unit, extent in (("MM_TON_S_C", "m", 10), ("M_KG_S_C", "mm", 0.01)):
        mesh = read(prepomax(system), unit=unit)
        assert mesh.extent == approx(extent) and "but its coordinates were read in mesh.unit" in mesh.notes[0]


def test_statements_that_disagree_need_the_users_unit(read, tmp_path):
    written(tmp_path, "more.inp", "** Units: inch\n")
    text = prepomax("MM_TON_S_C") + "*Include, input=more.inp\n"
    with pytest.raises(hc.InputError, match="line 3 .* and line 1 of 'more.inp' .* different units"):
        read(text)
    assert read(text, unit="mm").extent == approx(0.01)
