"""Whether an MPI launcher started this process, told without loading MPI."""

import os

# Open MPI, then MPICH, Intel MPI and Slurm's PMI-2, then MVAPICH.
_VARIABLES = (
    ("OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"),
    ("PMI_SIZE", "PMI_RANK"),
    ("MV2_COMM_WORLD_SIZE", "MV2_COMM_WORLD_RANK"),
    ("SLURM_STEP_NUM_TASKS", "SLURM_PROCID"),
)


def _found() -> tuple[int, int] | None:
    for size, rank in _VARIABLES:
        if os.environ.get(size, "").isdigit() and os.environ.get(rank, "").isdigit():
            return int(os.environ[size]), int(os.environ[rank])
    return None


def ranks() -> int:
    return (_found() or (1, 0))[0]


def rank() -> int:
    return (_found() or (1, 0))[1]
