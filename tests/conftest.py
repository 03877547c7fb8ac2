import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from exactctm.cli import main

_COMMON = {"deadline": None, "database": None, "suppress_health_check": [HealthCheck.too_slow]}
settings.register_profile("quick", max_examples=40, derandomize=True, **_COMMON)
settings.register_profile("deep", max_examples=2000, **_COMMON)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture
def run(capsys):
    """Run the command line in this process; gives (exit status, stdout, stderr)."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return (stop.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture
def examples():
    """The folder of shipped models."""
    return ROOT / "exactctm" / "examples"


@pytest.fixture
def corridors():
    """The folder of real corridors, which is not part of the project."""
    folder = ROOT.parent / "shared" / "corridors"
    if not folder.is_dir():
        pytest.skip("the real corridors are absent")
    return folder
