"""Worker jobs that are refused or die, with shell scripts standing in for SLURM's commands."""

import os

import pytest

from tests.processes import pfds, pfds_json

pytestmark = pytest.mark.system

SBATCH = """#!/bin/bash
echo >> calls; number=$(wc -l < calls)
if [[ " $REFUSED " == *" $number "* ]]; then
  echo "sbatch: error: QOSMaxSubmitJobPerUserLimit" >&2
  echo "sbatch: error: Batch job submission failed" >&2; exit 1
fi
cp "$1" job-$number.sh
NUMBER=$number setsid bash job-$number.sh > pfds-logs/pfds-worker-$number.err 2>&1 < /dev/null &
echo $! > pid-$number; echo "Submitted batch job $number"
"""
JOB = """input = "example:karate"
store = "out"
samples = 20
[cluster]
kind = "slurm"
cores = 1
host = "127.0.0.1"
prologue = ['[ "$DYING" != $NUMBER ] || { echo "module: error: no python here"; exit 7; }']
"""


@pytest.fixture
def run(tmp_path):
    scripts = {
        "sbatch": SBATCH,
        "scancel": "#!/bin/bash\nkill -- -$(cat pid-$1)",
        "squeue": "#!/bin/sh\nexit 1",
    }
    for name, text in scripts.items():
        (tmp_path / name).write_text(text)
        (tmp_path / name).chmod(0o755)
    (tmp_path / "job.toml").write_text(JOB)

    def call(*arguments, code=0, **variables):
        path = {"PATH": f"{tmp_path}:{os.environ['PATH']}"}
        return pfds(*arguments, code=code, cwd=tmp_path, env=os.environ | path | variables).stderr

    return call


@pytest.mark.parametrize("command", ["run", "submit"])
def test_a_refusal_ends_it_at_once_in_the_batch_systems_words(run, tmp_path, command):
    said = run(command, "job.toml", code=1, REFUSED="1")
    assert "QOSMaxSubmitJobPerUserLimit sbatch: error: Batch job submission failed" in said
    assert "Traceback" not in said
    assert (tmp_path / "calls").read_text() == "\n"
    assert not list(tmp_path.glob("out/*")) + list(tmp_path.glob("out/.*"))


def test_a_job_that_dies_or_is_refused_later_is_replaced(run, tmp_path):
    said = run("run", "job.toml", DYING="1", REFUSED="2")
    assert (
        "worker job 1 ended before it connected (exit status 7): module: error: no python" in said
    )
    assert "submitting another in 2 s" in said
    assert "submission failed; submitting another in 4 s" in said
    assert pfds_json("status", "job.toml", cwd=tmp_path)["state"] == "done"
    assert not list(tmp_path.glob("out/.*"))
