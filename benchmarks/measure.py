"""Timing one call in a fresh process, which also gives its peak memory."""

import multiprocessing
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any

_REPEAT_SECONDS = 2.0
_PROCESS_RUNS = 15


@dataclass(frozen=True)
class Measure:
    """If `finished` is false, `seconds` is the cap at which the call was ended."""

    seconds: float
    megabytes: float = 0.0
    value: Any = None
    finished: bool = True


def measure(function: Callable[..., Any], *arguments: Any, cap: float = 900.0) -> Measure:
    """A short call is repeated and its best time taken, so that first imports do not count."""
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_child, args=(sender, function, arguments))
    process.start()
    sender.close()
    try:
        receiver.recv()
        return Measure(*receiver.recv()) if receiver.poll(cap) else Measure(cap, finished=False)
    finally:
        process.kill()
        process.join()


def _child(sender: Any, function: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
    sender.send("started")
    times: list[float] = []
    while sum(times) < _REPEAT_SECONDS and len(times) < 9:
        start = time.perf_counter()
        value = function(*arguments)
        times.append(time.perf_counter() - start)
    sender.send((min(times), _peak_megabytes(), value))


def _peak_megabytes() -> float:
    if sys.platform == "linux":  # there, ru_maxrss would include the parent's peak
        with open("/proc/self/status") as status:
            return next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def seconds(result: Measure) -> str:
    return f"{result.seconds:.3g}" if result.finished else f"over {result.seconds:g}"


def ratio(slow: Measure, fast: Measure) -> str:
    value = slow.seconds / fast.seconds
    return ("" if slow.finished else "over ") + (f"{value:.0f}" if value >= 10 else f"{value:.2g}")


def against_sympy(arguments: list[str]) -> list[str]:
    """The seconds of a whole exactctm process and of one that imports sympy, and their ratio."""
    commands = [["-m", "exactctm", *arguments], ["-c", "import sympy"]]
    runs = [[_process(command) for command in commands] for _ in range(_PROCESS_RUNS)]
    ours, sympy = (Measure(median(times)) for times in zip(*runs))
    return [seconds(ours), seconds(sympy), ratio(ours, sympy)]


def _process(arguments: list[str]) -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True, cwd=Path.home())
    return time.perf_counter() - start
