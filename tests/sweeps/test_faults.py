"""What goes wrong around a sweep: locked files, waits that are deaf to Ctrl-C, and clusters."""

import builtins
import concurrent.futures
import os
import socket
import subprocess
import sys
from types import SimpleNamespace

import cloudpickle
import pytest

import exactctm
from exactctm import InputError, example, sweep
from exactctm.analyses.sweep import workers

MODEL = example("example2")
GRID = {"inflow_1": "1000:2000:4"}


@pytest.fixture
def excel(monkeypatch, tmp_path):
    """While `.open`, the file `.path` can be read but not written or replaced, as on Windows."""
    excel = SimpleNamespace(open=False, path=tmp_path.resolve() / "out.csv")
    real_open, real_replace = builtins.open, os.replace

    def refuse(path):
        if excel.open and path == excel.path:
            raise PermissionError(13, "Permission denied")

    def guarded_open(path, mode="r", *arguments, **options):
        if "r" not in mode:
            refuse(path)
        return real_open(path, mode, *arguments, **options)

    def guarded_replace(source, target):
        refuse(target)
        real_replace(source, target)

    def open_during(*done):
        def progress(message):
            excel.open = message.split()[0] in map(str, done)

        return progress

    excel.open_during = open_during
    monkeypatch.setattr(builtins, "open", guarded_open)
    monkeypatch.setattr(os, "replace", guarded_replace)
    return excel


def test_a_file_that_is_locked_for_a_while_gets_all_its_rows(worker, excel):
    result = sweep(MODEL, GRID, excel.path, progress=excel.open_during(1, 2))
    assert result.complete and len(excel.path.read_text().splitlines()) == 5
    assert {file.suffix for file in result.certificates.iterdir()} == {".json"}


def test_a_file_that_stays_locked_loses_no_work(worker, excel):
    with pytest.raises(InputError, match="spreadsheet has it open"):
        sweep(MODEL, GRID, excel.path, progress=excel.open_during(1, 2, 3, 4))
    assert len(worker.asked) == 4 and len(excel.path.read_text().splitlines()) == 2
    excel.open = False
    assert sweep(MODEL, GRID, excel.path).resumed == len(worker.asked) == 4
    assert len(excel.path.read_text().splitlines()) == 5


def test_a_file_in_place_of_the_folder_is_refused_before_the_work(worker, tmp_path):
    (tmp_path / "out.csv.certificates").write_text("mine")
    with pytest.raises(InputError, match="folder for certificates"):
        sweep(MODEL, GRID, tmp_path / "out.csv")
    assert not worker.asked


def test_waiting_for_a_worker_lets_ctrl_c_through(monkeypatch):
    timeouts = []

    def wait(futures, timeout=None, **options):
        timeouts.append(timeout)
        if len(timeouts) == 2:
            raise KeyboardInterrupt
        return concurrent.futures.wait([], **options)

    monkeypatch.setattr(workers, "wait", wait)
    assert not sweep(MODEL, GRID, jobs=1).complete
    assert len(timeouts) == 2 and all(timeout is not None and timeout <= 1 for timeout in timeouts)


def test_a_scheduler_that_is_not_there(run, examples, tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "_CONNECT_SECONDS", 0.3)
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"tcp://127.0.0.1:{server.getsockname()[1]}"
    arguments = ["--grid", "drop=0:1:2", "--out", tmp_path / "out.csv", "--scheduler", address]
    status, _, err = run("sweep", examples / "example2.toml", *arguments)
    assert status == 2 and "`dask scheduler` is running" in err and len(err.splitlines()) == 1


class Client:
    """Stands in for Dask's, and works in this process. `before_third` is called before the third point."""

    status, submitted = "running", 0

    def __init__(self, before_third):
        self.before_third = before_third

    def submit(self, function, *arguments, pure):
        self.submitted += 1
        if self.submitted == 3:
            self.before_third()
        function, *arguments = cloudpickle.loads(cloudpickle.dumps([function, *arguments]))
        future = concurrent.futures.Future()
        future.key = self.submitted
        try:
            future.set_result(function(*arguments))
        except ImportError as error:
            future.set_exception(error)
        return future

    def close(self, timeout):
        pass


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda patch: patch.setattr(exactctm, "__version__", "9.9"), "a worker runs exactctm 9.9"),
        (lambda patch: patch.setitem(sys.modules, "exactctm", None), "ModuleNotFoundError"),
    ],
)
def test_a_worker_with_another_package_writes_no_row(monkeypatch, tmp_path, change, words):
    monkeypatch.setattr("distributed.Client", lambda *_, **__: Client(lambda: change(monkeypatch)))
    with pytest.raises(InputError, match=f"{words}.*Give every worker this machine's exactctm"):
        sweep(MODEL, {"inflow_1": [1, 2, 3]}, tmp_path / "out.csv", scheduler="a mock")
    assert len((tmp_path / "out.csv").read_text().splitlines()) == 3


def test_a_connection_that_breaks_before_the_client_notices():
    future = concurrent.futures.Future()
    future.set_exception(ConnectionResetError())
    with pytest.raises(workers._ClusterFailure, match="connection was lost"):
        workers._answer(Client(None), future)


def test_the_usage_line_names_its_arguments(run):
    usage = run("sweep", "--help")[1].splitlines()[0]
    assert "MODEL" in usage and usage.endswith("[AXIS]...")


SLIM_CONTAINER = """
import os, sys
sys.modules["psutil"] = None
os.environ["PATH"] = ""  # so there is no pgrep
from exactctm import example, sweep

def interrupt(message):
    if message.startswith("1 of"):
        raise KeyboardInterrupt

print(len(sweep(example("example2"), {"inflow_1": "0:3000:9"}, jobs=1, progress=interrupt).rows))
"""


def test_an_interrupted_sweep_ends_without_psutil_and_pgrep():
    done = subprocess.run([sys.executable, "-c", SLIM_CONTAINER], capture_output=True, text=True, timeout=120)
    assert (done.stdout, done.stderr) == ("1\n", "")
