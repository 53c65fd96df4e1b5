"""Plan a run as small tasks, execute them on Dask, and combine their parts."""
