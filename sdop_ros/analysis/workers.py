"""Running one function over many jobs on all cores."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from typing import TypeVar

Job = TypeVar("Job")
Answer = TypeVar("Answer")

_POLL = 0.1  # s


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_jobs(
    function: Callable[[Job], Answer],
    jobs: Sequence[Job],
    *,
    workers: int | None = None,
    stop: Callable[[], bool] = lambda: False,
) -> Generator[tuple[Job, Answer], None, None]:
    """Yield each job with its answer, in order. Once `stop()` holds, only the finished ones."""
    others = set(multiprocessing.active_children())
    # Each worker has one core, so threads of its own would only get in the others' way.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    pool = ProcessPoolExecutor(
        max(1, min(workers or usable_cores(), len(jobs))),
        mp_context=multiprocessing.get_context("spawn"),
        initializer=_die_with_parent,
    )
    try:
        # The workers inherit the mask, and so leave Ctrl-C to this process from their first moment.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGHUP})
        try:
            futures = [pool.submit(function, job) for job in jobs]
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        for job, future in zip(jobs, futures, strict=True):
            while not future.done() and not stop():
                wait([future], timeout=_POLL)
            if future.done() and not (stop() and future.exception()):
                yield job, future.result()
    except BrokenProcessPool:
        raise ChildProcessError("a worker was killed, perhaps for want of memory") from None
    finally:
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
        pool.shutdown()


def _die_with_parent() -> None:
    def watch() -> None:
        if (parent := multiprocessing.parent_process()) is not None:
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
