"""Whether an MPI launcher started this process, told without loading MPI."""

import os
from importlib.util import find_spec

# Open MPI, then MPICH, Intel MPI and Slurm's PMI-2, then MVAPICH.
_VARIABLES = (
    ("OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"),
    ("PMI_SIZE", "PMI_RANK"),
    ("MV2_COMM_WORLD_SIZE", "MV2_COMM_WORLD_RANK"),
    ("SLURM_STEP_NUM_TASKS", "SLURM_PROCID"),
)


def _found() -> tuple[int, int] | None:
    for size, rank in () if os.environ.get("HEATCASES_SERIAL") == "1" else _VARIABLES:
        if os.environ.get(size, "").isdigit() and os.environ.get(rank, "").isdigit():
            return int(os.environ[size]), int(os.environ[rank])
    return None


def launched() -> bool:
    return _found() is not None


def in_parallel() -> bool:
    """One rank uses PETSc too, if it is installed and `mpirun` was meant; a lone Slurm task is just a job."""
    by_mpirun = launched() and any(size in os.environ for size, _ in _VARIABLES[:-1])
    return ranks() > 1 or (by_mpirun and all(map(find_spec, ("petsc4py", "mpi4py", "pymetis"))))


def ranks() -> int:
    return (_found() or (1, 0))[0]


def rank() -> int:
    return (_found() or (1, 0))[1]
