import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from heatcases import InputError, SolveError
from heatcases.mesh.gmsh import process
from heatcases.mesh.gmsh.structured import grid

TESTS = Path(__file__).parents[1]
SQUARE = "from heatcases.mesh.gmsh.structured import grid\nsquare = lambda n: grid([(0, 1)] * 2, [n, n], region='a')\n"
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and fork")


def job(name, **arguments):
    return process.run(f"support.gmsh_jobs:{name}", **arguments)


@pytest.fixture
def fresh(monkeypatch):
    """The next job starts a new child, and whatever the test did to it goes no further."""
    process.stop()
    yield monkeypatch
    process.stop()


def python(folder, source, *, before=(), **environment):
    (folder / "script.py").write_text(source)
    command = [*before, sys.executable, "script.py"]
    done = subprocess.run(command, cwd=folder, env=os.environ | environment, capture_output=True, text=True, timeout=90)
    assert done.returncode == 0, done.stderr
    return done


def eventually(condition):
    deadline = time.monotonic() + 30
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.02)
    return condition()


def ended(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] == "Z"
    except (FileNotFoundError, ProcessLookupError):
        return True


def test_one_child_serves_every_job_and_thread():
    child = job("process_id")
    with ThreadPoolExecutor(4) as pool:
        meshes = list(pool.map(lambda n: grid([(0, 1)], [n], region="rod"), range(1, 13)))
    assert [len(mesh.cells) for mesh in meshes] == list(range(1, 13))
    assert job("process_id") == child != os.getpid()


def test_a_job_leaves_nothing_for_the_next():
    assert job("recombine_all", value=1) == 1
    assert job("recombine_all") == 0
    with pytest.raises(InputError, match="^gmsh: .*[Pp]oint"):
        job("missing_point")
    assert len(grid([(0, 1)] * 2, [2, 2], cell="triangle", region="plate").cells) == 8


def test_nothing_reaches_the_terminal(fresh, capfd):
    assert job("chatter") == "quiet"
    process.stop()
    assert capfd.readouterr() == ("", "")


def test_a_crash_is_reported_and_the_next_job_runs():
    with pytest.raises(SolveError, match="status 7"):
        job("crash")
    assert job("recombine_all") == 0


def test_a_job_past_the_time_limit_is_stopped(monkeypatch, tmp_path):
    child = job("process_id")
    with monkeypatch.context() as patch, pytest.raises(SolveError, match="0.2 s.*HEATCASES_MESH_SECONDS"):
        patch.setenv("HEATCASES_MESH_SECONDS", "0.2")
        job("linger", marker=str(tmp_path / "marker"))
    assert job("process_id") != child


@pytest.mark.parametrize("text", ["0", "-1", "nan", "soon"])
def test_a_bad_time_limit_is_refused(monkeypatch, text):
    monkeypatch.setenv("HEATCASES_MESH_SECONDS", text)
    with pytest.raises(InputError, match="HEATCASES_MESH_SECONDS"):
        job("process_id")


@pytest.mark.parametrize(
    ("error", "remedy"), [("OSError('libGLU.so.1')", "libGLU.*apt-get install libglu1-mesa"), ("ImportError", "pip")]
)
def test_a_gmsh_that_cannot_load_names_what_to_install(fresh, tmp_path, error, remedy):
    (tmp_path / "gmsh.py").write_text(f"raise {error}")
    fresh.syspath_prepend(tmp_path)
    with pytest.raises(SolveError, match=remedy):
        grid([(0, 1)], [2], region="rod")


def test_a_plain_script_among_the_users_own_files(tmp_path):
    """It has no main guard, a gmsh.py beside it, and options in the home folder that would make quads."""
    for name in ("gmsh", "pygmsh", "meshio"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('the wrong module')")
    (tmp_path / ".gmsh-options").write_text("Mesh.RecombineAll = 1;\nMesh.ElementOrder = 2;\n")
    source = f"""{SQUARE}
import signal, sys
print(grid([(0, 1)] * 2, [2, 2], cell="triangle", region="a").cells.shape, "gmsh" in sys.modules)
print(signal.getsignal(signal.SIGINT) is signal.SIG_DFL)
"""
    done = python(tmp_path, source, HOME=str(tmp_path), GMSH_HOME=str(tmp_path), PYTHONPATH=".")
    assert (done.stdout, done.stderr) == ("(8, 3) False\nFalse\n", "")


@posix
def test_a_fork_gets_a_child_of_its_own(tmp_path):
    source = f"""{SQUARE}
import os, sys
square(1)
forked = os.fork()
sizes = {{len(square(2 if forked else 3).cells) for _ in range(10)}}
if not forked:
    sys.exit(sizes != {{9}})
print(sizes, os.wait()[1], len(square(4).cells))
"""
    assert python(tmp_path, source).stdout == "{4} 0 16\n"


def test_the_child_is_no_mpi_rank(fresh):
    fresh.setenv("OMPI_COMM_WORLD_RANK", "1")
    fresh.setenv("HEATCASES_OTHER", "kept")
    seen = job("environment")
    assert "OMPI_COMM_WORLD_RANK" not in seen and seen["HEATCASES_OTHER"] == "kept"


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize(("sent", "printed"), [("SIGKILL", ""), ("SIGINT", "4\n")])
def test_a_busy_child_ends_with_its_parent_or_on_ctrl_c(tmp_path, sent, printed):
    marker = tmp_path / "marker"
    source = f"""{SQUARE}
import signal, sys
from heatcases.mesh.gmsh.process import run
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.path.append({str(TESTS)!r})
try:
    run("support.gmsh_jobs:linger", marker={str(marker)!r})
except KeyboardInterrupt:
    print(len(square(2).cells))
"""
    with subprocess.Popen([sys.executable, "-c", source], cwd=tmp_path, stdout=subprocess.PIPE, text=True) as parent:
        assert eventually(marker.exists)
        parent.send_signal(getattr(signal, sent))
        assert parent.communicate(timeout=30)[0] == printed
    assert eventually(lambda: ended(int(marker.read_text())))
