"""Every way of writing an array down reads the same, and to the precision that it claims."""

import io
import random
import re
from fractions import Fraction

import h5py
import numpy as np
import pytest
from scipy.io import savemat
from scipy.sparse import csc_array

import heatcases as hc
from heatcases.teaching.grading.binaries import read_binary
from heatcases.teaching.matrices import STEPS, Matrices

PLATE, SQUARE = hc.load("transient-plate"), hc.load("heated-square")
# Korichi's element of nodes 2, 3 and 8, and Gallaire's square.
K = np.array([[0.4, -0.4, 0], [-0.4, 1.025, -0.625], [0, -0.625, 0.625]])
ELEMENT = np.array([[4, -1, -2, -1], [-1, 4, -1, -2], [-2, -1, 4, -1], [-1, -2, -1, 4]])
GLOBAL = np.zeros((9, 9))
for corners in ([0, 1, 4, 3], [1, 2, 5, 4], [3, 4, 7, 6], [4, 5, 8, 7]):
    GLOBAL[np.ix_(corners, corners)] += ELEMENT / 6

TRIANGLES = [
    "0.4,-0.4,0\n-0.4,1.025,-0.625\n0,-0.625,0.625\n",
    "0,4;-0,4;0\r\n-0,4;1,025;-0,625\r\n0;-0,625;0,625",
    '"0,4","-0,4",0\n"-0,4","1,025","-0,625"\n0,"-0,625","0,625"',
    "0,4 −0,4 0\n−0,4 1,025 −0,625\n0 −0,625 0,625",
    "Element 3 [W/K],,\n,,\n2/5,-2/5,\n-2/5,1 1/40,-5/8\n,-5/8,=5/8\nby Anna,,",
    "Element,3\nnode,2,3,8\n2,0.4,-0.4,0\n3,-0.4,1.025,-0.625\n8,0,-0.625,0.625\nsum,0,0,0",
    ";8;2;3\n8;0.625;0;-0.625\n2;0;0.4;-0.4\n3;-0.625;-0.4;1.025",
    "\tT2\tT3\tT8\nT2\t0.4\t-0.4\t0\nT3\t-0.4\t1.025\t-0.625\nT8\t0\t-0.625\t0.625",
    "     0      1      2\n0  0.4 -0.400  0.000\n1 -0.4  1.025 -0.625\n2  0.0 -0.625  0.625",
    "0,1,2\n0.4,-0.4,0.0\n-0.4,1.025,-0.625\n0.0,-0.625,0.625",
    "| | 2 | 3 | 8 |\n|-|-|-|-|\n| 2 | .4 | -.4 | 0 |\n| 3 | -.4 | 1.025 | -.625 |\n| 8 | 0 | -.625 | .625 |",
    "0.4,(0.4),0\n(0.4),1.025,(0.625)\n0,(0.625),0.625",
    "K = 1/40 *;;\n16;-16;0\n-16;41;-25\n0;-25;25",
    "K = 1/40*[16 -16 0; -16 41 -25; 0 -25 25];",
    "% element [3]\nK = [16, -16, 0   % first row\n -16 ... more\n 16 + 25 -25\n 0 -25 25]'/40;\ndisp(K)",
    "A = 0.625;\nK = [1 -1 0; -1 2.5625 -1.5625; 0 -1.5625 1.5625];\nK = K/(4*A);\nF = [1; 1; 1]",
    ">> K\n\nK =\n\n   1.0e-03 *\n\n  400.0 -400.0 0\n -400.0 1025.0 -625.0\n 0 -625.0 625.0\n\n>> ",
    "K =\n\n  Columns 1 through 2\n\n 0.4000 -0.4000\n -0.4000 1.0250\n 0 -0.6250\n\n"
    "  Column 3\n\n 0\n -0.6250\n 0.6250",
    "K =\n (1,1) 0.4000\n (2,1) -0.4000\n (1,2) -0.4000\n (2,2) 1.0250\n (3,2) -0.6250\n (2,3) -0.6250\n (3,3) 0.6250",
    "import numpy as np\nK = np.array([[16, -16, 0],\n  [-16, 41, -25],\n  [0, -25, 25]], dtype=float) / 40",
    r"$$[K^e] = \frac{1}{40} \begin{bmatrix} 16 & -16 & 0 \\ -16 & 41 & -25 \\ 0 & -25 & 25 \end{bmatrix}$$",
    repr(K),
    repr(K.astype("f4")),
    str(K),
    str(K.tolist()),
    str(csc_array(K)),
]


def triangle(answer, what="conductivity"):
    return hc.check(PLATE, answer, what, element=3)


@pytest.mark.parametrize("text", TRIANGLES)
def test_spellings(text):
    assert triangle(text).right
    # Against another step, every entry is listed as it was read.
    wrong = hc.check(PLATE, text, "capacity", element=3).wrong
    assert len(wrong) == 9 and sorted(entry.given for entry in wrong) == pytest.approx(sorted(K.ravel()))


@pytest.mark.parametrize(
    "text",
    ["8.33\n8.33\n8.33", "8,33\n8,33\n8,33", "8,333\t8,333\t8,333", "F = 25/3*[1 1 1]'", "[8.33 8.33\n 8.33]"]
    + ["node;F\n2;8,33\n3;8,33\n8;8,33", ",0\n0,8.33\n1,8.33\n2,8.33", "8.33*[1;1;1]", "8 1/3, 8 1/3, 25/3"],
)
def test_vectors(text):
    assert triangle(text, "load").right


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings(encoding, tmp_path):
    (tmp_path / "k.csv").write_text("Matrice élémentaire\n" + TRIANGLES[1], encoding=encoding)
    assert triangle(tmp_path / "k.csv").right


def test_wrapped_and_elided_numpy():
    for show in (str, repr):
        with np.printoptions(linewidth=40):
            assert hc.check(SQUARE, show(GLOBAL), "conductivity").right
            assert hc.check(SQUARE, show(np.array([1, 2, 1, 2, 4, 2, 1, 2, 1]) / 16), "load").right
        for array in (GLOBAL, GLOBAL[0]):
            with np.printoptions(threshold=5), pytest.raises(hc.InputError, match="left out.*numpy.save"):
                hc.check(SQUARE, show(array), "conductivity")


@pytest.mark.parametrize(
    ("case", "settings"), [("heated-square", {}), ("pin-fin", {"order": 2}), ("plate-with-hole", {}), ("plane-fin", {})]
)
def test_what_explain_prints(case, settings):
    problem = hc.load(case, settings)
    text = hc.explain(problem, element=1).text()
    for symbol, step, element in (
        ("K⁽¹⁾", "conductivity", 1),
        ("K", "conductivity", None),
        ("Fᵣᵀ", "reduced-load", None),
    ):
        parts = re.split(r"\n\n(?!(?:.+\n)*? *\.\.\. \[)", text)
        [part] = [part for part in parts if re.search(rf"(?m)^ *{symbol} = (.* × )?\[", part)]
        assert hc.check(problem, part, step, element=element).right, part


@pytest.mark.parametrize(
    ("text", "wrong"),
    [
        ("0 -0.4 0\n-0.4 1.025 -0.625\n0 -0.625 0.625", [(2, 2)]),
        ("0.4 -0.4 0\n-0.4 1.025 -0.625\n0 -0.625 1", [(8, 8)]),
        ("0.4 -0.4 0\n-0.4 1.0 -0.625\n0 -0.625 0.6", [(3, 3), (8, 8)]),
        ("0.4 -0.4 0\n-0.4 1.025 -0.625\n0 -0.625 0.624", [(8, 8)]),
        ("2/5 -2/5 0\n-2/5 1 -5/8\n0 -5/8 2/3", [(3, 3), (8, 8)]),
        ("1/3*[1 -1 0; -1 3 -2; 0 -2 2]", [(2, 2), (2, 3), (3, 2), (3, 3), (3, 8), (8, 3), (8, 8)]),
        ("0 0 0\n0 0 0\n0 0 0", [(2, 2), (2, 3), (3, 2), (3, 3), (3, 8), (8, 3), (8, 8)]),
        ("0.4 -0.4 0\n-0.4 1 -0.6\n0 -0.6 0.6", []),
        ("0.4 -0.4 0\n-0.4 1.025 -0.63\n0 -0.62 0.625", []),
    ],
)
def test_what_a_short_entry_claims(text, wrong):
    assert [entry.nodes for entry in triangle(text).wrong] == wrong


def test_arrays_are_judged_to_their_type():
    for right in (K, K.astype("f4"), K.astype("f2"), csc_array(K), [[Fraction(str(v)) for v in row] for row in K]):
        assert triangle(right).right
    assert not triangle(K.astype("f4").astype("f8")).right
    assert "float32" in triangle(K.astype("f4")).text()


def version_7_3(variables):
    stream = io.BytesIO()
    with h5py.File(stream, "w", userblock_size=512) as file:
        for name, value in variables.items():
            if isinstance(value, csc_array):
                file.create_group(name).attrs["MATLAB_sparse"] = value.shape[0]
                file[name].update(data=value.data, ir=value.indices.astype("u8"), jc=value.indptr.astype("u8"))
            else:
                file.create_dataset(name, data=np.atleast_2d(value).T).attrs["MATLAB_class"] = np.bytes_("double")
    return b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + stream.getvalue()[128:]


def binaries(matrix):
    def saved(write, *arguments, **options):
        write(stream := io.BytesIO(), *arguments, **options)
        return stream.getvalue()

    yield "k.npy", saved(np.save, np.asfortranarray(matrix))
    for value in (matrix, csc_array(matrix)):
        variables = {"n": 3.0, "K": value, "F": np.ones(3)}
        yield "k.mat", saved(savemat, {**variables, "title": "abc", "options": {"a": 1}})
        yield "k.mat", saved(savemat, variables, do_compression=True)
        yield "k.mat", saved(savemat, variables, format="4")
        yield "k.mat", version_7_3(variables)


def test_binary_files(tmp_path):
    for name, data in binaries(K + np.array([[0, 0, 1], [0, 0, 0], [0, 0, 0]])):
        (tmp_path / name).write_bytes(data)
        assert [(entry.nodes, entry.given) for entry in triangle(tmp_path / name).wrong] == [((2, 8), 1)]
    savemat(tmp_path / "two.mat", {"K": K, "M": K, "F": np.ones(3)})
    with pytest.raises(hc.InputError, match=r"holds K \(3 × 3\), M \(3 × 3\); save the one"):
        triangle(tmp_path / "two.mat")
    np.save(tmp_path / "pickled.npy", K.astype(object))
    with pytest.raises(hc.InputError, match="not real numbers"):
        triangle(tmp_path / "pickled.npy")


@pytest.mark.parametrize("stored", [np.array, csc_array])
@pytest.mark.parametrize("kind", [bool, np.uint8, np.float64])
def test_logical_values_and_integers_in_a_mat_file_are_numbers(stored, kind):
    savemat(stream := io.BytesIO(), {"K": stored(np.array([[1, 0], [1, 1]], dtype=kind)), "z": 1j})
    (answer,) = read_binary(stream.getvalue(), ".mat")
    assert (answer.name, answer.values.tolist()) == ("K", [[1, 0], [1, 1]])


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ("K = k*[1 2 3; 1 2 3; 1 2 3]", "code is not run"),
        ("K = [1 2 3; 1 2 3; 1 2 3] + 1", "code is not run"),
        ("K = [1 2 3; 1 2 3; 1 2 3]\nK(3,3) = 2", "line 2: K is changed"),
        ("K = [1 2 3; 1 2 print(3); 1 2 3]", "'print.3.' is not a finite number"),
        ("K = [1 2 3; 1 2; 1 2 3]", "2 entries"),
        ("K = [1 2 3; 1 2 3", "never closed"),
        ("1,2,3\n1,NaN,3\n1,2,3", "line 2: 'NaN'"),
        ("1,2,3\n1,1/0,3\n1,2,9^9^9", "line 2: '1/0'"),
        ("1,2,3\n1,2\n1,2,3", "line 2 has 2"),
        ("\n", "holds no matrix"),
        ("1\n" * 3000, "limit of 2,000 rows"),
        ([[1, 2], [3]], "rows are of one length"),
        (K * 1j, "real numbers"),
        (None, "real numbers"),
        (K * np.nan, "row 1, column 1 holds nan"),
        ("absent.csv", "absent.csv: there is no such file"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_refusals(answer, message):
    with pytest.raises(hc.InputError, match=message):
        triangle(answer)


def test_mutated_files_give_a_verdict_or_a_clean_error(tmp_path, rounds=600):
    rng, outcomes = random.Random(5), set()
    samples = [*(("k.txt", text.encode()) for text in TRIANGLES), *binaries(K)]
    for _ in range(rounds):
        name, data = rng.choice(samples)
        data = bytearray(data)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(data) + 1)
            new = bytes([rng.choice(b"0123456789[]();,.-+*/=e'\n \t" if name == "k.txt" else range(256))])
            data[at : at + rng.choice([0, 1, 1, 1, 1, 5, 10_000])] = new
        (tmp_path / name).write_bytes(data)
        try:
            result = triangle(tmp_path / name)
            outcomes.add(result.text()[:5])
        except hc.InputError as error:
            outcomes.add("error")
            assert "\n" not in str(error)
    assert outcomes == {"Right", "Wrong", "error"}


@pytest.mark.parametrize("case", ["pin-fin", "plate-with-hole", "transient-plate", "laplace-square"])
def test_correct_rounding_is_never_flagged(case):
    rng = random.Random(case)
    problem = hc.load(case, {"n": 4} if case == "laplace-square" else {})
    matrices = Matrices(problem)
    styles = [
        lambda value, n: f"{value:.{n}f}",
        lambda value, n: f"{round(value, n):.15g}",
        lambda value, n: repr(round(value, n + 1)),
        lambda value, n: f"{round(value, n + 1):.18e}",
        lambda value, n: f"{value:.{n + 1}g}",
        lambda value, n: f"{value:.{n}e}",
        lambda value, n: repr(float(f"{value:.{n + 1}g}")),
        lambda value, n: np.format_float_positional(value, n + 1, fractional=False, trim="-"),
        lambda value, n: f"{np.trunc(round(value * 10 ** (n + 1), 3)) / 10 ** (n + 1):.{n + 1}f}",
    ]
    for step in STEPS:
        for style in styles:
            element = None if step.startswith("reduced") else rng.choice([None, 1, 2])
            right, digits = np.atleast_2d(matrices.of(step, element)), rng.choice([0, 1, 2, 3, 4, 6, 9])
            cells = [[style(float(value), digits) for value in row] for row in right]
            # Nothing but zeros says nothing, and 12.0 throughout claims a decimal.
            if np.array(cells, dtype=float).any() and not all(cell.endswith(".0") for row in cells for cell in row):
                text = "\n".join(map(rng.choice(",;\t ").join, cells))
                assert hc.check(problem, text + "\n", step, element=element).right, (step, element, text)
