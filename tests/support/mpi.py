"""Commands under a real `mpirun`, on this machine alone."""

import os
import shutil
import subprocess
import sys
from importlib.util import find_spec

import pytest

from support.command import Outcome

_ROOT = ["--allow-run-as-root"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
_LOCAL = ["--oversubscribe", "--quiet", "--mca", "btl", "self,vader", "--mca", "mpi_yield_when_idle", "1"]
_MISSING = [name for name in ("petsc4py", "mpi4py", "pymetis") if find_spec(name) is None]
_MISSING += ["mpirun"] * (shutil.which("mpirun") is None)

needs_petsc = pytest.mark.skipif(
    bool(_MISSING) and not os.environ.get("HEATCASES_REQUIRE_MPI"),
    reason=f"needs the parallel extra and Open MPI; missing: {', '.join(_MISSING)}",
)


def mpirun(ranks, *arguments, **environment):
    """Runs Python with these arguments. A hang fails the test."""
    command = ["mpirun", *_ROOT, *_LOCAL, "-n", str(ranks), sys.executable, *map(str, arguments)]
    done = subprocess.run(
        command, capture_output=True, text=True, timeout=120, env=os.environ | environment, check=False
    )
    return Outcome(done.returncode, done.stdout, done.stderr)
