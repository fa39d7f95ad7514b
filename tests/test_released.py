"""The promises to users: released command lines, files and journals keep working."""

import io
import shutil
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest

import rwsat_cli
from tests.fixtures.formats import (
    RELEASED,
    RELEASED_FILES,
    RELEASED_NAMES,
    RELEASED_SWEEPS,
    STREAM_1,
    STREAM_1_COMMANDS,
)


@pytest.fixture(autouse=True)
def inputs(rwsat):
    for name in ("mixed.cnf", "study.toml"):
        shutil.copy(RELEASED / name, name)


def assert_holds(new, old):
    """The released columns come first, as they were."""
    assert new.column_names[: old.num_columns] == old.column_names
    names = [name for name in old.column_names if name not in ("format_version", "rwsat_version")]
    assert new.select(names) == old.select(names)


def assert_same_numbers(new, old):
    assert list(new.columns[: len(old.columns)]) == list(old.columns)
    pd.testing.assert_frame_equal(new[old.columns], old, rtol=1e-9)


@pytest.mark.parametrize("line", RELEASED_NAMES)
def test_a_command_line_keeps_its_default_output(rwsat, line):
    assert f"Output: {RELEASED_NAMES[line]}\n" in rwsat(f"{line} --dry-run", expect=0).out


@pytest.mark.parametrize("name", RELEASED_SWEEPS)
def test_a_command_line_gives_the_same_rows(rows_of, name):
    assert_holds(rows_of(RELEASED_FILES[name]), pq.read_table(RELEASED / f"{name}.parquet"))


def test_theory_gives_the_same_table_and_reads_the_old_one(rwsat, rows_of):
    path = RELEASED / "theory.parquet"
    old = pd.read_parquet(path).drop(columns="format_version")
    rwsat("analyze --table runs -o read.parquet", path, expect=0)
    for new in (rows_of(RELEASED_FILES["theory"]).to_pandas(), pd.read_parquet("read.parquet")):
        assert_same_numbers(new.drop(columns="format_version"), old)
    rwsat("plot read.parquet -o a.svg", path, expect=0)


@pytest.mark.parametrize("name", RELEASED_SWEEPS)
def test_a_file_gives_the_same_summary(rwsat, name):
    path = RELEASED / f"{name}.parquet"
    text = rwsat("analyze --table summary --format csv", path, expect=0).out
    assert_same_numbers(
        pd.read_csv(io.StringIO(text)), pd.read_csv(path.with_suffix(".summary.csv"))
    )
    pd.testing.assert_frame_equal(
        rwsat_cli.summarize(pd.read_parquet(path)), rwsat_cli.summarize(path)
    )


@pytest.mark.parametrize("name", RELEASED_SWEEPS)
def test_a_file_gives_fits_that_agree_with_the_released_ones(rwsat, name):
    """Their errors now hold more doubts, which turn some into bounds."""
    path = RELEASED / f"{name}.parquet"
    new = pd.read_csv(io.StringIO(rwsat("analyze --table fit --format csv", path, expect=0).out))
    old = pd.read_csv(path.with_suffix(".fit.csv"))
    assert list(new.columns[: len(old.columns)]) == list(old.columns)
    old = old[old["method"] != "mean"]  # which has no bound
    both = old.merge(new, "left", ["quantity", "method", "alpha"], suffixes=("_old", ""))
    agrees = (both["value"] - both["value_old"]).abs() < 2 * both["se"]
    assert (agrees | (both["value_old"] < both["high"])).all()
    pd.testing.assert_frame_equal(rwsat_cli.fit(pd.read_parquet(path)), rwsat_cli.fit(path))


@pytest.mark.parametrize("name", RELEASED_SWEEPS)
def test_a_file_is_left_alone_until_it_grows(rwsat, rows_of, name):
    line, old = RELEASED_FILES[name], RELEASED / f"{name}.parquet"
    shutil.copy(old, "a.parquet")
    assert "Nothing to compute" in rwsat(f"{line} -o a.parquet", expect=0).err
    assert Path("a.parquet").read_bytes() == old.read_bytes()
    larger = f"{line} --runs {7 if '--cnf' in line else 3}"
    assert "more were already done" in rwsat(f"{larger} -o a.parquet", expect=0).err
    assert_holds(pq.read_table("a.parquet"), rows_of(larger).select(pq.read_schema(old).names))


@pytest.mark.parametrize("name", RELEASED_SWEEPS)
@pytest.mark.parametrize("flags", ["", "--overwrite"])
def test_a_journal_is_read_and_resumed(rwsat, name, flags):
    shutil.copytree(RELEASED / f"{name}.journal", ".a.parquet.journal")
    assert "runs missing, at" in rwsat("analyze a.parquet", expect=0).err
    outcome = rwsat(f"{RELEASED_FILES[name]} {flags} -o a.parquet", expect=0)
    assert "more were already done" in outcome.err
    assert_holds(pq.read_table("a.parquet"), pq.read_table(RELEASED / f"{name}.parquet"))


def test_an_empty_shard_merges(rwsat):
    old = RELEASED / "tres.parquet"
    rwsat("analyze --table runs -o a.parquet", RELEASED / "empty-shard.parquet", old, expect=0)
    assert_holds(pq.read_table("a.parquet"), pq.read_table(old))
    assert "instances,runs" in rwsat("analyze --format csv", RELEASED / "empty-shard.parquet").out


@pytest.mark.parametrize("command", STREAM_1_COMMANDS)
def test_a_file_of_an_older_stream_version_grows(rwsat, command):
    shutil.copy(STREAM_1 / f"{command}.parquet", "a.parquet")
    old = pq.read_table("a.parquet")
    assert f"{command}:" in rwsat("analyze a.parquet", expect=0).out
    outcome = rwsat(f"{STREAM_1_COMMANDS[command]} --instances 6 -o a.parquet", expect=0)
    assert "4 more were already done" in outcome.err
    assert_holds(pq.read_table("a.parquet").slice(0, old.num_rows), old)


@pytest.mark.parametrize("command", STREAM_1_COMMANDS)
def test_a_journal_of_an_older_stream_version_is_resumed(rwsat, command):
    """Each holds the first 2 runs of its result file, and a plan for 6."""
    shutil.copytree(STREAM_1 / f"{command}.journal", ".a.parquet.journal")
    assert "4 of 6 runs missing" in rwsat("analyze a.parquet", expect=0).err
    outcome = rwsat(f"{STREAM_1_COMMANDS[command]} --instances 6 -o a.parquet", expect=0)
    assert "2 more were already done" in outcome.err
    old = pq.read_table(STREAM_1 / f"{command}.parquet").slice(0, 6 if command == "simulate" else 2)
    assert_holds(pq.read_table("a.parquet").slice(0, old.num_rows), old)


def test_a_run_of_two_stream_versions_stays_twice_and_counts_once(rwsat):
    shutil.copy(STREAM_1 / "tres.parquet", "old.parquet")
    rwsat(f"{STREAM_1_COMMANDS['tres']} --instances 5 -o new.parquet", expect=0)
    rwsat("analyze old.parquet new.parquet --table runs -o both.parquet", expect=0)
    assert pq.read_metadata("both.parquet").num_rows == 9
    assert rwsat("analyze both.parquet", expect=0).out == rwsat("analyze new.parquet").out
