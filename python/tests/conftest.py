import os
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import cachechain


@pytest.fixture(scope="session")
def root():
    return Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session", autouse=True)
def importable():
    """Lets other interpreters find the package that is under test."""
    os.environ["PYTHONPATH"] = str(Path(cachechain.__file__).parents[1])


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def command(root):
    def output_of(line, format="json"):
        own, dashes, program = line.partition(" -- ")
        words = shlex.split(f"{own} --format {format}{dashes}{program}")
        return subprocess.run([root / "build" / "cachechain", *words], capture_output=True, text=True).stdout

    return output_of


@pytest.fixture
def python():
    return lambda code: subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=300)


@pytest.fixture(scope="session", autouse=True)
def interruptible():
    """A shell starts a background job with Ctrl-C ignored, and the work that it should stop would then never end."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
