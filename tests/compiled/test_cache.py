"""Hosts share compiled kernels."""

import os
import subprocess
import sys

from tests.processes import flip_bit

SCRIPT = """
import platform, sys
platform.node = lambda: sys.argv[1]
from pfds_dist.compiled import streams
print(streams.uniform(streams.stream_key(1, "x"), 0, 1)[0])
print(sum(streams._fill_uniform.stats.cache_hits.values()))
"""


def test_hosts_fill_one_cache_at_once_and_old_ones_are_pruned(tmp_path):
    environment = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"}

    def start(host, **more):
        variables = environment | {"XDG_CACHE_HOME": str(tmp_path)} | more
        return subprocess.Popen(
            [sys.executable, "-c", SCRIPT, host], env=variables, stdout=subprocess.PIPE, text=True
        )

    def said(process):
        return process.communicate()[0].split()

    root = tmp_path / "pfds-dist"
    old = [root / "node7/0123456789abcdef", root / "pfds-kernels-0123456789abcdef"]
    kept = [root / "pfds-kernels-aaaaaaaaaaaaaaaa", root / "notes"]
    for folder in old + kept:
        folder.mkdir(parents=True)
    for folder in (*old, kept[1]):
        os.utime(folder, (0, 0))
    values = {said(process)[0] for process in [start(f"node{i}") for i in range(3)]}
    (value,) = values
    (folder,) = set(root.iterdir()) - set(kept)
    assert all(folder.exists() for folder in kept)
    assert said(start("another")) == [value, "1"]
    assert said(start("older-cpu", NUMBA_CPU_NAME="generic")) == [value, "0"]
    for path in folder.iterdir():
        flip_bit(path)
    assert said(start("another")) == [value, "0"]
    assert said(start("another")) == [value, "1"]
