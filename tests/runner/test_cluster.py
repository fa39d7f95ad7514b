"""A real Dask cluster, on the loopback interface only."""

import socket
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

from rwsat_cli.runner import cluster
from rwsat_cli.system.errors import InputError
from tests.running import PATIENCE, started, wait_for_runs, wait_until

distributed = pytest.importorskip("distributed", reason="the extra `cluster` is not installed")

LOOPBACK = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0"
SILENT = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


class Cluster:
    def __init__(self, folder, stack):
        self.folder, self.file = folder, folder / "scheduler.json"
        line = f"scheduler {LOOPBACK} --port 0 --scheduler-file {self.file}"
        stack.enter_context(started(line, "dask", cwd=folder, **SILENT))
        wait_until(self.file.exists)
        client = distributed.Client(scheduler_file=str(self.file), set_as_default=False)
        self.client = stack.enter_context(client)

    @contextmanager
    def worker(self, *options):
        before = set(self.client.nthreads())
        line = f"worker {LOOPBACK} --no-nanny --nthreads 1 --scheduler-file {self.file}"
        with started(" ".join([line, *options]), "dask", cwd=self.folder, **SILENT) as process:
            wait_until(lambda: set(self.client.nthreads()) - before)
            yield process
        wait_until(lambda: set(self.client.nthreads()) == before)

    def busy_workers(self):
        return sum(map(bool, self.client.processing().values()))


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    with ExitStack() as stack:
        running = Cluster(tmp_path_factory.mktemp("cluster"), stack)
        stack.enter_context(running.worker())
        yield running


def test_a_cluster_that_loses_a_worker_gives_the_same_file(rwsat, dask):
    sweep = "escape --n 30,100 --alpha 2,3.6 --instances 300 --runs 2 --t-max 500"
    with dask.worker() as doomed, started(f"{sweep} -o a.parquet --scheduler {dask.file}") as run:
        wait_for_runs(run, "a.parquet")
        wait_until(lambda: dask.busy_workers() == 2 or run.poll() is not None)
        doomed.kill()
        _, errors = run.communicate(timeout=PATIENCE)
    assert run.returncode == 0, errors
    assert Path("a.parquet").read_bytes() == rwsat(f"{sweep} -o -", expect=0).raw


def test_workers_need_no_file(rwsat, dask):
    formula = rwsat("generate --n 40 --alpha 5", expect=0).raw
    line = "plateau --cnf - --runs 30 --rule walk,fms -o -"
    remote = rwsat(f"{line} --scheduler {dask.client.scheduler.address}", stdin=formula, expect=0)
    assert remote.raw == rwsat(line, stdin=formula, expect=0).raw


def test_an_interruption_frees_the_workers(rwsat, dask):
    def is_walking(dask_worker):
        return any("run_task" in key for key in dask_worker.active_keys)

    with started(f"plateau --n 100 --alpha 9 --t-max 1e12 --scheduler {dask.file}") as run:
        wait_until(lambda: any(dask.client.run(is_walking).values()))
        run.terminate()
        assert run.wait(PATIENCE) == 130
    wait_until(lambda: not any(dask.client.run(is_walking).values()))


def test_a_worker_of_another_version_is_refused(refusal, dask):
    preload = dask.folder / "older.py"
    preload.write_text("import rwsat_cli.version\nrwsat_cli.version.VERSION = '0.0.1'\n")
    with dask.worker(f"--preload {preload}"):
        message = refusal(f"tres --n 20 --alpha 2 -o a.parquet --scheduler {dask.file}")
    assert "has rwsat 0.0.1, but this is" in message


def test_a_task_checks_the_version_too_for_a_worker_that_joins_late(dask):
    with pytest.raises(InputError, match=r"but this is 9\.9"):
        dask.client.submit(cluster.run_task, "9.9", b"", b"").result()


def test_a_scheduler_that_is_not_there_is_named(rwsat, refusal, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
    line = "tres --n 20 --alpha 2 -o a.parquet --scheduler"
    assert "absent.json is missing or no scheduler file" in refusal(f"{line} absent.json")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        assert f"no Dask scheduler answers at {address}" in rwsat(line, address, expect=1).err


def test_without_dask_the_message_says_what_to_install(refusal, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "rwsat[cluster]" in refusal("tres --n 20 --alpha 2 --scheduler scheduler.json")
