import os
import sys

import fsspec
import pandas as pd
import pytest

import pfds_dist
from tests.cluster.conftest import JOB
from tests.processes import (
    COMMAND,
    assert_same_result,
    free_port,
    is_listening,
    pfds,
    pfds_json,
    refused,
    started,
    wait_for,
)

pytestmark = pytest.mark.system

KEY, SECRET = "dummy-key-of-the-test", "dummy-secret-of-the-test"


@pytest.fixture(scope="module")
def s3():
    """fsspec's options for a server on loopback, and an environment that leads only there."""
    port = free_port()
    options = {"key": KEY, "secret": SECRET, "endpoint_url": f"http://127.0.0.1:{port}"}
    variables = {
        "AWS_ACCESS_KEY_ID": KEY,
        "AWS_SECRET_ACCESS_KEY": SECRET,
        "AWS_ENDPOINT_URL": options["endpoint_url"],
    }
    with (
        pytest.MonkeyPatch.context() as patch,
        started([sys.executable, "-m", "moto.server", "-H", "127.0.0.1", "-p", port]),
    ):
        patch.setenv("AWS_EC2_METADATA_DISABLED", "true")
        wait_for(lambda: is_listening(port))
        remote = fsspec.filesystem("s3", use_listings_cache=False, **options)
        remote.mkdir("bucket")
        yield remote, options, os.environ | variables


def test_two_workers_into_s3_with_a_killed_driver(s3, tmp_path, undisturbed):
    remote, _, environment = s3
    arguments = ("run", *JOB, "-o", "s3://bucket/out")
    with started([*COMMAND, *arguments], env=environment):
        wait_for(lambda: remote.glob("bucket/out/parts/chain-*.json"), pause=0.2)
    done = pfds(*arguments, "--processes", "--workers", 2, env=environment)
    assert pfds_json("status", "s3://bucket/out", env=environment)["complete"]
    remote.get("bucket/out/", str(tmp_path), recursive=True)
    assert_same_result(tmp_path, undisturbed)
    assert SECRET not in done.stderr + (tmp_path / "run.json").read_text()


def test_input_and_output_with_explicit_credentials(s3):
    remote, options, _ = s3
    remote.pipe_file("bucket/net.txt", b"a b\nb c\nc d\nd a\na e\n")
    result = pfds_dist.run(
        "s3://bucket/net.txt",
        samples=20,
        seed=1,
        store="s3://bucket/small",
        storage_options=options,
    )
    opened = pfds_dist.open_result("s3://bucket/small", storage_options=options)
    pd.testing.assert_frame_equal(
        opened.summary,
        pd.read_parquet("s3://bucket/small/summary.parquet", storage_options=options),
    )
    assert opened.network.n_links == result.network.n_links == 5
    for content in remote.cat("bucket/small", recursive=True, on_error="omit").values():
        assert SECRET.encode() not in content
        assert KEY.encode() not in content
    with pytest.raises(pfds_dist.StoreError, match="other files"):
        pfds_dist.run("example:karate", store="s3://bucket", storage_options=options)


def test_errors_show_no_credentials(s3):
    message = refused("run", "example:karate", "-o", f"s3://{KEY}:{SECRET}@bucket/x", env=s3[2])
    assert "AWS_SECRET_ACCESS_KEY" in message
    assert SECRET not in message
    assert "absent" in refused("run", "example:karate", "-o", "s3://absent/x", env=s3[2])


def test_commands_take_the_private_endpoint_from_the_job_file(s3, tmp_path):
    remote, options, _ = s3
    storage = "".join(f'{key} = "{value}"\n' for key, value in options.items())
    for seed in (1, 2):
        (tmp_path / f"{seed}.toml").write_text(
            f'input = "example:karate"\nstore = "s3://bucket/job{seed}"\nseed = {seed}\n'
            f'samples = 20\nmodels = ["rewiring"]\nstatistics = ["triangles"]\n[storage]\n{storage}'
        )
    # Should [storage] be ignored, a request goes to a closed port of this machine.
    where = {
        "cwd": tmp_path,
        "env": os.environ | {"AWS_ENDPOINT_URL": f"http://127.0.0.1:{free_port()}"},
    }
    for seed in (1, 2):
        pfds("run", f"{seed}.toml", **where)
    remote.rm("bucket/job1/report.html")
    pfds("report", "1.toml", **where)
    assert remote.exists("bucket/job1/report.html")
    assert pfds_json("status", "1.toml", **where)["state"] == "done"
    rows = pfds_json("merge", "1.toml", "s3://bucket/job2", "-o", "s3://bucket/both", **where)
    assert (
        rows[0]["samples"]
        == pfds_json("status", "s3://bucket/both", "--job", "1.toml", **where)["samples"]
        == 40
    )
