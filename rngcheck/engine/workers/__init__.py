"""Where work runs: worker processes, here or under Dask, that may hang or crash without harm."""
