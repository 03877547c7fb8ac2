"""Running points in local processes, or on a Dask cluster. Each yields a row for every point, once."""

import os
import signal
import threading
import time
from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, wait
from itertools import islice
from typing import Any

from exactctm.analyses.sweep.points import Point, Row, Study, evaluate
from exactctm.errors import InputError
from exactctm.model.numbers import quoted

Rows = Generator[tuple[Point, Row], None, None]
_DIED = "the worker process died at this point, perhaps for lack of memory"
_IN_FLIGHT = 2_000  # points that a cluster knows of at one time
_CONNECT_SECONDS = 10


def locally(study: Study, points: Sequence[Point], jobs: int | None) -> Rows:
    """A dying worker takes the pool with it, so its pool's points are then tried one at a time."""
    from loky import cpu_count

    waiting = deque(points)
    while waiting:
        for suspect in (yield from _in_pool(study, waiting, min(jobs or cpu_count(), len(waiting)))):
            if (yield from _in_pool(study, deque([suspect]), 1)):
                yield suspect, study.failure(_DIED)


def _in_pool(
    study: Study, waiting: deque[Point], jobs: int
) -> Generator[tuple[Point, Row], None, list[Point]]:
    """Returns the points that were under way if a worker died."""
    from loky import BrokenProcessPool, ProcessPoolExecutor

    pool = ProcessPoolExecutor(jobs, initializer=_start_worker, initargs=(os.getpid(),))
    running: dict[Any, Point] = {}
    try:
        while waiting or running:
            while waiting and len(running) < 2 * jobs:
                future = pool.submit(evaluate, study, waiting[0])
                running[future] = waiting.popleft()
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                row = future.result()
                yield running.pop(future), row
    except BrokenProcessPool:
        return list(running.values())
    finally:
        pool.shutdown(kill_workers=bool(running))
    return []


def _start_worker(parent: int) -> None:
    """Ctrl-C is for the parent: here it would turn a half-done search into a row. An orphan exits."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def on_cluster(study: Study, points: Sequence[Point], address: str) -> Rows:
    """The scheduler gives a lost worker's points to another."""
    try:
        from distributed import Client, KilledWorker, as_completed
    except ImportError:
        raise InputError('scheduler: Dask is missing; install the extra: pip install ".[cluster]"') from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"scheduler: cannot connect to {quoted(address)}: {error}") from None
    with client:
        waiting, running, finished = iter(points), {}, as_completed(loop=client.loop)

        def submit(count: int) -> None:
            for point in islice(waiting, count):
                future = client.submit(evaluate, study, point, pure=False)
                running[future.key] = point
                finished.add(future)

        try:
            submit(_IN_FLIGHT)
            for future in finished:
                try:
                    row = future.result()
                except KilledWorker:
                    row = study.failure(_DIED)
                yield running.pop(future.key), row
                submit(1)
        except Exception as error:
            raise InputError(
                f"scheduler {quoted(address)}: {type(error).__name__}: {error}. Its workers need this "
                "version of exactctm. Finished rows are saved; run the sweep again to resume"
            ) from None
