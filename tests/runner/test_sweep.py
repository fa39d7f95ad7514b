import os
import stat
from pathlib import Path

import pyarrow.parquet as pq
import pytest

from rwsat_cli import _kernel

SWEEP = "tres --n 30,60 --alpha 2,3 --instances 6 --runs 3"


def same_bytes(first, second):
    return Path(first).read_bytes() == Path(second).read_bytes()


@pytest.mark.parametrize(
    "command",
    [
        "tres --t-max 300",
        "plateau --t-max 3",
        "simulate --t-max 2 --samples 4 --types",
        "escape --method splitting --population 10 --t-max 1",
    ],
)
def test_rows_depend_neither_on_workers_nor_on_shards_nor_on_the_grid(rwsat, command):
    sweep = f"{command} --n 20,200 --rule walk,walksat --instances 5 --runs 2"
    rwsat(f"{sweep} --alpha 2,5 --workers 1 -o one.parquet", expect=0)
    rwsat(f"{sweep} --alpha 5,2 --workers 5 -o five.parquet", expect=0)
    assert same_bytes("five.parquet", "one.parquet")
    for shard in (1, 2, 3):
        rwsat(f"{sweep} --alpha 2,5 --shard {shard}/3", expect=0)
    rwsat("analyze results --table runs -o shards.parquet", expect=0)
    assert same_bytes("shards.parquet", "one.parquet")
    for alpha in (5, 2):
        rwsat(f"{sweep} --alpha {alpha} -o loop.parquet", expect=0)
    assert same_bytes("loop.parquet", "one.parquet")


def test_a_shard_with_no_runs_still_merges(rwsat):
    for shard in (1, 2, 3):
        rwsat(f"tres --n 20 --alpha 2 --instances 2 --shard {shard}/3", expect=0)
    assert [pq.read_metadata(path).num_rows for path in sorted(Path("results").iterdir())] == [
        1,
        1,
        0,
    ]
    assert "instances = 2" in rwsat("analyze results", expect=0).out


def test_asking_again_computes_nothing_and_leaves_the_file_alone(rwsat):
    first = rwsat(f"{SWEEP} -o a.parquet", expect=0)
    written = Path("a.parquet").stat()
    again = rwsat(f"{SWEEP} --instances 2 -o a.parquet", expect=0)
    assert "Nothing to compute" in again.err
    assert again.out == first.out
    assert Path("a.parquet").stat().st_mtime_ns == written.st_mtime_ns
    assert [path.name for path in Path().iterdir()] == ["a.parquet"]


def test_growth_computes_only_what_is_missing(rwsat):
    rwsat("tres --n 30 --alpha 2,3 --instances 4 --runs 2 -o grown.parquet", expect=0)
    outcome = rwsat(f"{SWEEP} -o grown.parquet", expect=0)
    assert outcome.err.startswith("56 runs in")
    rwsat(f"{SWEEP} -o whole.parquet", expect=0)
    assert same_bytes("grown.parquet", "whole.parquet")


def test_rows_of_an_older_stream_stay_and_count_as_done(rwsat, monkeypatch):
    rwsat("tres --n 30 --alpha 2 --instances 2 -o a.parquet", expect=0)
    old = _kernel.STREAM_VERSION
    monkeypatch.setattr(_kernel, "STREAM_VERSION", old + 1)
    rwsat("tres --n 30 --alpha 2 --instances 3 -o a.parquet", expect=0)
    assert pq.read_table("a.parquet")["stream_version"].to_pylist() == [old, old, old + 1]


def test_a_renamed_file_is_the_same_formula_and_an_edited_one_is_not(rwsat):
    Path("a.cnf").write_text("p cnf 2 1\n1 2 0\n")
    rwsat("tres --cnf a.cnf -o a.parquet", expect=0)
    Path("a.cnf").rename("b.cnf")
    assert "Nothing to compute" in rwsat("tres --cnf b.cnf -o a.parquet", expect=0).err
    Path("b.cnf").write_text("p cnf 2 1\n1 -2 0\n")
    assert "(2 rows)" in rwsat("tres --cnf b.cnf -o a.parquet", expect=0).err


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"{SWEEP} --t-max 50", "n = 30, alpha = 2) with t_max = 100 (not 50)"),
        (f"{SWEEP} --seed 1 --restart 3", "restart = none (not 3) and seed = 0 (not 1)"),
        ("plateau --n 30 --alpha 2", "rows of tres, not of plateau"),
    ],
)
def test_other_settings_are_refused_unless_overwriting(rwsat, refusal, line, words):
    rwsat(f"{SWEEP} -o a.parquet", expect=0)
    message = refusal(f"{line} -o a.parquet")
    assert words in message
    assert "--overwrite" in message
    rwsat(f"{line} -o a.parquet --overwrite", expect=0)
    rwsat(f"{line} -o b.parquet", expect=0)
    assert same_bytes("a.parquet", "b.parquet")


def test_a_file_that_is_not_ours_is_kept(rwsat, refusal):
    Path("thesis.tex").write_text("\\documentclass{book}")
    assert "not a file of runs by rwsat" in refusal(f"{SWEEP} -o thesis.tex")
    rwsat(f"{SWEEP} -o a.parquet", expect=0)
    table = pq.read_table("a.parquet")
    pq.write_table(table.append_column("remark", table["rule"]), "a.parquet")
    assert "`remark`, which would be lost" in refusal(f"{SWEEP} --alpha 1 -o a.parquet")


def test_an_interrupted_overwrite_keeps_the_old_file_and_resumes(rwsat, refusal, interrupted):
    rwsat(f"{SWEEP} -o a.parquet", expect=0)
    old = Path("a.parquet").read_bytes()
    interrupted(f"{SWEEP} --seed 1 -o a.parquet --overwrite")
    assert Path("a.parquet").read_bytes() == old
    assert "seed = 0 (not 1)" in refusal(f"{SWEEP} --seed 1 -o a.parquet")
    assert "delete" in refusal(f"{SWEEP} -o a.parquet")
    assert "18 more were" in rwsat(f"{SWEEP} --seed 1 -o a.parquet --overwrite", expect=0).err
    assert pq.read_table("a.parquet")["seed"].to_pylist() == [1] * 72


def test_overwrite_drops_the_journal_of_another_sweep(rwsat, refusal, interrupted):
    interrupted(f"{SWEEP} -o a.parquet")
    assert "unfinished sweep for a.parquet holds" in refusal(f"{SWEEP} --seed 1 -o a.parquet")
    assert "is of tres, not of plateau" in refusal("plateau --n 30 --alpha 2 -o a.parquet")
    rwsat(f"{SWEEP} --seed 1 -o a.parquet --overwrite", expect=0)
    assert pq.read_table("a.parquet")["seed"].to_pylist() == [1] * 72


def test_growing_keeps_a_link_and_the_permissions(rwsat):
    rwsat(f"{SWEEP} -o a.parquet", expect=0)
    Path("a.parquet").chmod(0o640)
    Path("link.parquet").symlink_to("a.parquet")
    rwsat(f"{SWEEP} --instances 7 -o link.parquet", expect=0)
    assert Path("link.parquet").is_symlink()
    assert pq.read_metadata("a.parquet").num_rows == 84
    assert stat.S_IMODE(Path("a.parquet").stat().st_mode) == 0o640


def test_a_named_pipe_is_written_to_and_not_replaced(rwsat):
    os.mkfifo("pipe")
    reader = os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)
    rwsat("tres --n 20 --alpha 2 --instances 2 -o pipe", expect=0)
    assert os.read(reader, 4) == b"PAR1"
    assert Path("pipe").is_fifo()
    os.close(reader)


def test_a_forced_layout_is_in_the_file_and_mixes_with_no_other_runs(rwsat, refusal, monkeypatch):
    assert "layout" not in rwsat(f"{SWEEP} -o a.parquet", expect=0).out
    assert pq.read_table("a.parquet")["layout"].unique().to_pylist() == [None]
    monkeypatch.setenv("RWSAT_LAYOUT", "general")
    assert "layout = none (not general)" in refusal(f"{SWEEP} -o a.parquet")
    assert "layout = general" in rwsat(f"{SWEEP} -o b.parquet", expect=0).out
    assert pq.read_table("b.parquet")["layout"].unique().to_pylist() == ["general"]
    assert pq.read_table("a.parquet")["flips"] != pq.read_table("b.parquet")["flips"]
