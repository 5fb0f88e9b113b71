"""Atomic files, Parquet, compilation and code digests: nothing here knows of outbreaks."""
