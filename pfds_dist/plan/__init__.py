"""A run as small tasks: its settings, the tasks, and their split. It knows no Dask."""
