"""A second core, for the NumPy and SciPy calls that let go of the interpreter. No user's code runs on it."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from typing import Any, TypeVar

from heatcases.launch import ranks

_Result = TypeVar("_Result")


@cache
def _pool(process: int) -> ThreadPoolExecutor | None:
    """By process, since a fork leaves the threads behind."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    alone = cores == 1 or ranks() > 1 or os.environ.get("OMP_NUM_THREADS") == "1"
    return None if alone else ThreadPoolExecutor(1, "heatcases")


def aside(work: Callable[..., _Result], *arguments: Any) -> Future[_Result]:
    """Starts `work` on the other core, or does it now if there is none. It must not call `aside` itself."""
    pool = _pool(os.getpid())
    if pool is not None:
        return pool.submit(work, *arguments)
    done: Future[_Result] = Future()
    done.set_result(work(*arguments))
    return done


def shared(work: Callable[[Any], _Result], items: Iterable[Any]) -> list[_Result]:
    """`map`, with the first half of the items on the other core."""
    items = list(items)
    half = len(items) // 2
    first = aside(lambda: [work(item) for item in items[:half]]) if half else None
    second = [work(item) for item in items[half:]]
    return second if first is None else first.result() + second
