import errno
import fcntl
from pathlib import Path

import pytest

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


def test_other_writers_do_without_a_lock_where_no_sweep_can_have_one(rwsat, monkeypatch):
    def refuse(*arguments):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(fcntl, "flock", refuse)
    rwsat("generate --n 10 --alpha 2 -o a.cnf", expect=0)
