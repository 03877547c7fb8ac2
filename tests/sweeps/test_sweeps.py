import csv
import json
import logging
import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

import psutil
import pytest

from exactctm import InputError, certify, example, sweep

MODEL = example("example2")
GRID = {"inflow_1": "3000:5000:5", "inflow_2": [-1, 600, 2400]}


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_verdicts_bad_points_and_plot(tmp_path):
    result = sweep(MODEL, GRID, tmp_path / "out.csv", jobs=2)
    assert result.complete and len(rows_of(tmp_path / "out.csv")) == 15
    for row in result.rows:
        if row["inflow_2"] < 0:
            assert row["verdict"] is None and "negative" in row["error"]
        else:
            assert row["verdict"] == certify(MODEL.with_inflow([row["inflow_1"], row["inflow_2"]])).verdict
    assert sum(len(dots.get_offsets()) for dots in result.plot().axes[0].collections) == 15


def test_limits_from_the_command_line(run, examples, tmp_path):
    grid = ["--grid", "drop=0:3000:3", "--grid", "inflow_2=0:600:2", "--grid", "rate[normal,incident]=1:2:2"]
    files = ["--out", tmp_path / "out.csv", "--plot", tmp_path / "out.svg"]
    status, out, _ = run("sweep", examples / "example2.toml", *grid, *files, "--limit", "--jobs", 1, "--json")
    assert status == 0 and len(json.loads(out)["rows"]) == 12 and (tmp_path / "out.svg").exists()
    last = rows_of(tmp_path / "out.csv")[-1]
    assert 3960 < float(last["stable_below"]) <= 4000 <= float(last["unstable_above"]) < 4040


def test_an_interrupted_sweep_resumes_past_a_torn_line(tmp_path):
    out = tmp_path / "out.csv"

    def interrupt(message):
        if message.startswith("6 of"):
            assert len(rows_of(out)) == 6
            raise KeyboardInterrupt

    assert not sweep(MODEL, GRID, out, jobs=1, progress=interrupt).complete
    out.write_text(out.read_text() + "4000,600,unsta")
    resumed = sweep(MODEL, GRID, out, jobs=1)
    assert (resumed.resumed, resumed.complete) == (6, True)
    assert resumed.rows == sweep(MODEL, GRID, jobs=1).rows and len(rows_of(out)) == 15


def test_another_studys_file_is_left_alone(tmp_path):
    out = tmp_path / "out.csv"
    sweep(MODEL, {"inflow_1": [1]}, out, jobs=1)
    before = out.read_bytes()
    for model, grid in ((MODEL.with_values(drop=1), {"inflow_1": [1]}), (MODEL, {"drop": [1]})):
        with pytest.raises(InputError, match="cannot resume"):
            sweep(model, grid, out)
    assert out.read_bytes() == before


def test_a_local_worker_may_die(tmp_path):
    killed = []

    def kill_a_worker(message):
        if message.startswith("2 of"):
            killed.extend(
                child for child in psutil.Process().children() if "LokyProcess" in " ".join(child.cmdline())
            )
            killed[0].kill()

    result = sweep(MODEL, {"inflow_1": "1000:3000:40"}, jobs=2, progress=kill_a_worker)
    assert killed and [row["verdict"] for row in result.rows] == ["stable"] * 40


@pytest.mark.parametrize(
    ("grid", "words"),
    [
        ({"drop": "1:2"}, "START:STOP:COUNT"),
        ({"drop": "1:2:0"}, "COUNT"),
        ({"drop": "1:2:1e9"}, "COUNT"),
        ({"drop": "1:x:3"}, "not a finite number"),
        ({"drip": [1]}, "did you mean"),
        ({"drop": "0:1:2000", "inflow_1": "0:1:2000"}, "at most"),
    ],
)
def test_bad_grids(grid, words):
    with pytest.raises(InputError, match=words):
        sweep(MODEL, grid)


@contextmanager
def dask(folder, *arguments):
    command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
    command += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", "scheduler.json"]
    process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def test_a_cluster_loses_a_worker_and_then_its_scheduler_and_no_row(tmp_path, caplog, monkeypatch):
    from distributed import Client

    with ExitStack() as stack:
        scheduler = stack.enter_context(dask(tmp_path, "scheduler", "--port", "0"))
        workers = [
            stack.enter_context(dask(tmp_path, "worker", "--nthreads", "1", "--no-nanny")) for _ in range(2)
        ]
        deadline = time.monotonic() + 90
        while not (tmp_path / "scheduler.json").exists() and time.monotonic() < deadline:
            time.sleep(0.1)
        assert (tmp_path / "scheduler.json").exists()
        with Client(scheduler_file=str(tmp_path / "scheduler.json"), set_as_default=False) as client:
            client.wait_for_workers(2, timeout=90)
            address = client.scheduler.address

        def end_a_worker(message):
            if message.startswith("10 of"):
                os.kill(workers[0].pid, signal.SIGKILL)

        grid, out = {"inflow_1": "3705:4195:50", "inflow_2": [2400, 2401]}, tmp_path / "out.csv"
        assert sweep(MODEL, grid, out, scheduler=address, progress=end_a_worker).complete
        assert workers[0].wait(10) == -signal.SIGKILL

        def end_the_scheduler(message):
            if message.startswith("2 of"):
                scheduler.kill()

        monkeypatch.setattr(logging.getLogger("distributed"), "propagate", True)
        cut_short = tmp_path / "cut.csv"
        with pytest.raises(InputError, match="connection was lost") as failure:
            sweep(MODEL, {"inflow_1": "1:3000:300"}, cut_short, scheduler=address, progress=end_the_scheduler)
        assert "Install" not in str(failure.value) and "Traceback" not in caplog.text
        assert 2 <= len(rows_of(cut_short)) < 300
    rows = rows_of(out)
    assert len(rows) == len({(row["inflow_1"], row["inflow_2"]) for row in rows}) == 100
    assert all(row["verdict"] == ("stable" if int(row["inflow_1"]) < 3900 else "unstable") for row in rows)
