import errno
import fcntl
import socket
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from rwsat_cli.store import lock
from rwsat_cli.store.lock import locked
from tests.running import started, wait_until

SWEEP = "tres --n 30 --alpha 2,3 --instances 6"
WRITERS = [
    f"{SWEEP} -o a.svg",
    "analyze b.parquet --table runs --format parquet --overwrite -o a.svg",
    "analyze b.parquet --format csv -o a.svg",
    "theory --quantity threshold --method markov --overwrite -o a.svg",
    "plot b.parquet -o a.svg",
    "generate --n 10 --alpha 2 -o a.svg",
]


@pytest.mark.parametrize("line", WRITERS)
def test_every_writer_takes_the_lock_also_through_a_link(rwsat, refusal, line):
    rwsat(f"{SWEEP} -o b.parquet", expect=0)
    Path("link.svg").symlink_to("a.svg")
    with locked(Path("link.svg")):
        assert "another rwsat is writing a.svg" in refusal(line)
    rwsat(line, expect=0)
    assert sorted(path.name for path in Path().iterdir()) == ["a.svg", "b.parquet", "link.svg"]


def test_no_merge_goes_into_the_output_of_a_running_sweep(rwsat, refusal):
    line = "plateau --n 100 --instances 2 --alpha"
    for name, alpha in (("a", 5), ("b", 6)):
        rwsat(f"{line} {alpha} -o {name}.parquet", expect=0)
    with started(f"{line} 9 --t-max 1e12 -o a.parquet"):
        wait_until(Path(".a.parquet.journal/plan.json").exists)
        assert "another rwsat" in refusal("analyze a.parquet b.parquet --table runs -o a.parquet")


def test_no_merge_goes_where_an_unfinished_overwrite_would_drop_it(rwsat, refusal, interrupted):
    rwsat(f"{SWEEP} --seed 1 -o b.parquet", expect=0)
    interrupted(f"{SWEEP} -o a.parquet --overwrite")
    assert "unfinished sweep" in refusal("analyze b.parquet --table runs -o a.parquet")


def test_a_lock_alone_is_no_unfinished_sweep(rwsat):
    rwsat(f"{SWEEP} -o a.parquet", expect=0)
    with locked(Path("figure.png")):
        assert rwsat("analyze .", expect=0).err == ""


def test_a_very_long_name_can_be_locked(rwsat):
    rwsat(f"generate --n 10 --alpha 2 -o {'x' * 250}.cnf", expect=0)


@pytest.fixture(params=[errno.ENOLCK, errno.EOPNOTSUPP, 524, errno.ENOSYS])
def no_flock(request, monkeypatch):
    def refuse(*arguments):
        raise OSError(request.param, "no flock here")

    monkeypatch.setattr(fcntl, "flock", refuse)
    monkeypatch.setattr(lock, "_LEASE_SECONDS", 0.3)


def test_without_flock_a_sweep_runs_and_resumes(rwsat, interrupted, no_flock):
    interrupted(f"{SWEEP} -o a.parquet")
    assert rwsat(f"{SWEEP} -o a.parquet", expect=0).err.startswith("6 runs in")
    rwsat("generate --n 10 --alpha 2 -o a.cnf", expect=0)
    assert sorted(path.name for path in Path().iterdir()) == ["a.cnf", "a.parquet"]


@pytest.mark.parametrize("no_flock", [errno.ENOLCK], indirect=True)
def test_without_flock_a_second_writer_is_still_refused(rwsat, no_flock, monkeypatch):
    monkeypatch.setattr(lock, "_LEASE_SECONDS", 1.0)
    with locked(Path("a.parquet")), ThreadPoolExecutor() as pool:
        second = pool.submit(rwsat, f"{SWEEP} -o a.parquet", expect=2)
        assert "another rwsat is writing" in second.result().err


@pytest.mark.parametrize("no_flock", [errno.ENOSYS], indirect=True)
def test_a_requeued_job_takes_over_the_lease_of_one_killed_on_another_node(rwsat, no_flock):
    lease = Path(".a.parquet.journal/lease")
    with locked(Path("a.parquet")):
        claim = lease.read_text()
    lease.parent.mkdir()
    assert socket.gethostname() in claim
    lease.write_text(claim.replace(socket.gethostname(), "node17"))
    assert "whether the last writer" in rwsat(f"{SWEEP} -o a.parquet", expect=0).err
    assert list(Path().iterdir()) == [Path("a.parquet")]


@pytest.mark.parametrize("no_flock", [errno.ENOLCK], indirect=True)
def test_a_sweep_that_loses_its_lease_stops_and_leaves_the_folder(rwsat, no_flock):
    folder = Path(".a.parquet.journal")

    def take_over():
        wait_until((folder / "plan.json").exists)
        (folder / "theirs").write_text("another claim")
        (folder / "theirs").replace(folder / "lease")

    with ThreadPoolExecutor() as pool:
        pool.submit(take_over)
        outcome = rwsat("plateau --n 100 --alpha 9 --t-max 1e12 -o a.parquet", expect=1)
    assert "lost the lock on a.parquet" in outcome.err
    assert (folder / "lease").read_text() == "another claim"
    assert (folder / "plan.json").exists()
