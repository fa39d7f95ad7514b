"""Rows on disk: their columns and identity, the merge, the journal, the lock, Parquet and CSV."""
