"""Running points in local processes, or on a Dask cluster. Each yields an answer for every point, once."""

import logging
import os
import pickle
import queue
import signal
import threading
import time
import warnings
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, wait
from contextlib import contextmanager, suppress
from functools import partial
from itertools import islice
from typing import Any

from exactctm import __version__
from exactctm.analyses.sweep.grid import Point
from exactctm.analyses.sweep.study import Answer, Study, evaluate
from exactctm.errors import InputError
from exactctm.model.numbers import quoted

Answers = Generator[tuple[Point, Answer], None, None]

_DIED = Answer(error="the worker process died at this point, perhaps for lack of memory")
_LOST = "the connection was lost. Start the scheduler again, or sweep without one"
_SAME_VERSION = f"Give every worker this machine's exactctm ({__version__}), Python and Dask"
_QUEUED_PER_JOB = 2  # so that a process has its next point at hand, and its death puts few in doubt
_IN_FLIGHT = 2_000  # points that a cluster knows of at one time: work for many cores, in little memory
_CONNECT_SECONDS = 10  # long enough for a scheduler that was started a moment ago
_CLOSE_SECONDS = 2  # a scheduler that is alive answers far sooner
_WAKE_SECONDS = 0.2  # a wait without a timeout is deaf to Ctrl-C on Windows


def locally(study: Study, points: Sequence[Point], jobs: int | None) -> Answers:
    """A dying worker takes the pool with it, so its pool's points are then tried one at a time."""
    from loky import cpu_count

    waiting = deque(points)
    while waiting:
        for suspect in (yield from _in_pool(study, waiting, min(jobs or cpu_count(), len(waiting)))):
            if (yield from _in_pool(study, deque([suspect]), 1)):
                yield suspect, _DIED


def _in_pool(
    study: Study, waiting: deque[Point], jobs: int
) -> Generator[tuple[Point, Answer], None, list[Point]]:
    """Returns the points that were under way if a worker died."""
    from loky import BrokenProcessPool, ProcessPoolExecutor

    pool = ProcessPoolExecutor(jobs, context=_context(), initializer=_start_worker, initargs=(os.getpid(),))
    running: dict[Any, Point] = {}
    try:
        while waiting or running:
            while waiting and len(running) < _QUEUED_PER_JOB * jobs:
                future = pool.submit(evaluate, study, waiting[0])
                running[future] = waiting.popleft()
            for future in wait(running, timeout=_WAKE_SECONDS, return_when=FIRST_COMPLETED).done:
                answer = future.result()
                yield running.pop(future), answer
    except BrokenProcessPool:
        return list(running.values())
    finally:
        pool.shutdown(kill_workers=bool(running))
    return []


def _context() -> Any:
    """To end a worker, loky lists its children by psutil or pgrep. Without both it warns, and then calls a
    `kill` that its processes lack. These workers have no children, so `terminate` does as well.
    """
    from loky.backend.context import LokyContext

    def process(**options: Any) -> Any:
        worker = LokyContext.Process(**options)
        worker.kill = worker.terminate
        return worker

    warnings.filterwarnings("ignore", "Failed to kill subprocesses", module="loky")
    context = LokyContext()
    context.Process = process
    return context


def _start_worker(parent: int) -> None:
    """Ctrl-C is for the parent: here it would turn a half-done search into a row. An orphan exits."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def on_cluster(study: Study, points: Sequence[Point], address: str) -> Answers:
    """The scheduler gives a lost worker's points to another."""
    with _connected(address) as client:
        waiting = iter(points)
        running: dict[str, Point] = {}
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        while True:
            for point in islice(waiting, _IN_FLIGHT - len(running)):
                future = _submit(client, study, point)
                running[future.key] = point
                future.add_done_callback(finished.put)
            if not running:
                return
            try:
                future = finished.get(timeout=_WAKE_SECONDS)
            except queue.Empty:
                _require_scheduler(client)
                continue
            yield running.pop(future.key), _answer(client, future)


class _ClusterFailure(Exception):
    """The cluster cannot go on. The message says why, and what to do."""


@contextmanager
def _connected(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('scheduler: Dask is missing; install the extra: pip install ".[cluster]"') from None
    with _dask_logs_hidden():
        try:
            client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(
                f"scheduler: cannot connect to {quoted(address)}: {error}. Check the address, and that "
                "`dask scheduler` is running there"
            ) from None
        try:
            yield client
        except _ClusterFailure as error:
            raise InputError(
                f"scheduler {quoted(address)}: {error}. Then run the sweep again: it resumes from its file"
            ) from None
        finally:
            with suppress(OSError, CancelledError):  # closing waits for a scheduler that may be gone
                client.close(timeout=_CLOSE_SECONDS)


@contextmanager
def _dask_logs_hidden() -> Iterator[None]:
    """Dask logs a lost connection as several tracebacks. The sweep reports it in one sentence."""
    loggers = [logging.getLogger(f"distributed.{part}") for part in ("batched", "client", "core")]

    def hide(record: logging.LogRecord) -> bool:
        return False

    for logger in loggers:
        logger.addFilter(hide)
    try:
        yield
    finally:
        for logger in loggers:
            logger.removeFilter(hide)


def _require_scheduler(client: Any) -> None:
    if client.status != "running":
        raise _ClusterFailure(_LOST)


def _submit(client: Any, study: Study, point: Point) -> Any:
    """A worker that cannot unpickle its task drops out without a word, and the sweep would wait for ever.

    So the task names nothing of this package: a local function travels as code, and the work as bytes.
    """

    def exactctm_point(version: str, work: bytes) -> Any:
        import exactctm

        if exactctm.__version__ != version:
            raise ImportError(f"a worker runs exactctm {exactctm.__version__}")
        return pickle.loads(work)()

    work = pickle.dumps(partial(evaluate, study, point))
    try:
        return client.submit(exactctm_point, __version__, work, pure=False)
    except Exception:  # Dask has no narrower class for a closed client
        _require_scheduler(client)
        raise


def _answer(client: Any, future: Any) -> Answer:
    from distributed import KilledWorker

    try:
        answer: Answer = future.result()
    except KilledWorker:
        return _DIED
    except (OSError, CancelledError):  # the client may not have noticed yet
        raise _ClusterFailure(_LOST) from None
    except Exception as error:  # `evaluate` never raises, so the fault is the cluster's
        _require_scheduler(client)
        cause = " ".join(f"{type(error).__name__}: {error}".split())
        raise _ClusterFailure(f"the cluster could not run a point ({cause}). {_SAME_VERSION}") from None
    return answer
