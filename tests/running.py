"""Real rwsat processes, for the tests that signal, starve or pipe them."""

import os
import shlex
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).parent.parent
PATIENCE = 120
"""Seconds after which a test gives up; only a hang should take that long."""


def environment():
    """The `rwsat` and `python` of this test run come first on the path."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    return os.environ | {"PATH": path, "PYTHONPATH": str(ROOT)}


@contextmanager
def started(line, module="rwsat_cli", **options):
    """A running `python -m module`, which is killed at the end if it is still there."""
    command = [sys.executable, "-m", module, *shlex.split(line)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes | {"env": environment()} | options) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.005)


def journal_bytes(output):
    try:
        return sum(part.stat().st_size for part in Path(f".{output}.journal").glob("part-*"))
    except FileNotFoundError:
        return 0


def wait_for_runs(process, output, beyond=0):
    """Until the journal has grown, or the process has ended."""
    wait_until(lambda: journal_bytes(output) > beyond or process.poll() is not None)
