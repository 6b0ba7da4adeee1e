import random

import numpy as np
import pytest

from heatcases import InputError, Table
from heatcases.problem.coefficients.coefficient import NOWHERE, POSITIVE, EvaluationPoints
from heatcases.problem.coefficients.values import Values


def read(tmp_path, text, encoding="utf-8", transient=True):
    path = tmp_path / "k.csv"
    path.write_bytes(text.encode(encoding))
    return Values({}, transient=transient).coefficient(Table(file=path), "k", "W/(m K)", POSITIVE)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "T,k\n0,1.5\n1200,0.5\n",
        "Béton 2024\r\n\r\nTempérature;k\r\n0;1,5\r\n;\r\n1200;0,5\r\n\r\nSource: essais\r\n",
        'sep=,\n"T (°C)","k [W/mK]"\n"0","1,5"\n"1200","0,5"',
        "T\tk\n0\t1,5\n1\xa0200\t0,5\n",
        "T;k\n0;1,50\n1.200;0,50\n",
        'T,k\n0,1.5\n"1,200.0",5e-1\n',
        ",T,k,\n,0,1.5,\n,1200,.5,\n",
        "# measured\nT (K)   k (W/m K)\n273.15   1.5\n1473.15   0.5\n",
        "temperature;conductivity\nK;mW/(m K)\n273,15;1500\n1473,15;500\n",
        "T,k,remark\n0,1.5,dry\n1200,0.5,from a test\n",
        "temperature,k\n(K),(kW/mK)\n273.15,0.0015\n1473.15,0.0005\n",
        "T_degC,k_kW_m_K\n0,0.0015\n1200,0.0005\n",
        "T_degF,k\n32,1.5\n2192,0.5\n",
        "T,k\n0 °C,1.5 W/mK\n1200 °C,0.5 W/mK\n",
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, text, encoding):
    field = read(tmp_path, text, encoding)
    assert field(NOWHERE.with_temperature(np.array([-50, 300, 2000]))) == pytest.approx([1.5, 1.25, 0.5])


def test_a_time_in_minutes(tmp_path):
    assert read(tmp_path, "time [min],k\n0,1\n2,3\n")(EvaluationPoints(NOWHERE.x, 30.0)) == pytest.approx(1.5)


def test_no_header_will_do_where_only_one_variable_can_be_meant(tmp_path):
    assert read(tmp_path, "0,1\n2,3\n", transient=False).variables == {"T"}


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("0,1\n2,3\n", "ambiguous: it has no header"),
        ("depth,k\n0,1\n2,3\n", "headed 'depth'"),
        ("T;k\n0;2\n1.200;3\n", "line 3: '1.200' is ambiguous"),
        ("T\tk\n0\t2\n1,200\t3\n", "ambiguous"),
        ("T;k\n0;2.5\n100;3,5\n", "one decimal mark"),
        ("T,k\n0,1,5\n100,2,5\n", "3 columns.*semicolons"),
        ("T,k\n100,1\n50,2\n", "must rise.*50 follows 100"),
        ("T,k\n0,1\n50,\n100,2\n", "line 3: a cell is empty"),
        ("T,k\n0,1\n50,n/a\n100,2\n", "line 3: 'n/a' is not a number"),
        ("T,k\n0,n/a\n50,1\n100,2\n", "line 2: 'n/a' is not a number"),
        ("T,k\n#DIV/0!,1\n50,1\n100,2\n", "line 2: '#DIV/0!' is not a number"),
        ("T,k\n0,1\n#N/A,#N/A\n100,2\n", "line 3: '#N/A' is not a number"),
        ("T,k\n0,\n9,\n50,1\n100,2\n", "line 2: a cell is empty"),
        ("T,k (W)\n0,1\n", "wrong dimension"),
        ("T,k_kW\n0,1\n", "cannot tell the unit"),
        ("T,k\n0,1\n6OO,2\n", "line 3: '6OO'"),
        ("T,k\n0,-1\n", "positive"),
        ("T,k\n", "no rows"),
        ("", "no rows"),
    ],
)
def test_a_doubtful_table_gets_its_cause(tmp_path, text, complaint):
    with pytest.raises(InputError, match=f"k.csv.*{complaint}"):
        read(tmp_path, text)


def test_mutated_tables_give_a_field_or_a_clean_error(tmp_path):
    chance, accepted = random.Random(0), 0
    for _ in range(600):
        text = list('Title\n"T (°C)";k\n0;1,5\n200;0,7\n1 000;0,5\n')
        for _ in range(chance.randint(1, 3)):
            text[chance.randrange(len(text))] = chance.choice([*'\n\t\0;,."()[]/-e9 x', ""])
        try:
            accepted += bool(np.isfinite(read(tmp_path, "".join(text))(EvaluationPoints(NOWHERE.x, 1.0, 1.0))))
        except InputError:
            continue
    assert 20 < accepted < 580
