"""Where tasks run: threads, Dask workers and batch systems. It knows no mathematics."""
