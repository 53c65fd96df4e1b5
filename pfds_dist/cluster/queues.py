"""Asking a batch system about a job, and ending one. Only SLURM's words have been seen for real."""

import re
import shlex
import subprocess
from dataclasses import dataclass

QUEUED, RUNNING, ENDED, UNKNOWN = "queued", "running", "ended", "unknown"
_JOB = re.compile(r"\w[\w.@\[\]-]*", re.ASCII)


@dataclass(frozen=True)
class _Dialect:
    """Two commands, and patterns for what the first prints. {} stands for the job's id."""

    ask: str
    cancel: str
    queued: str
    running: str
    ended: str
    reason: str = "(?!)"


_DIALECTS = {
    "slurm": _Dialect(
        "squeue --noheader --states=all --format=%T:%r --jobs={}",
        "scancel {}",
        r"^(PENDING|REQUEUE|SUSPENDED|STOPPED|RESV|SPECIAL)",
        r"^(RUNNING|CONFIGURING|COMPLETING|RESIZING|SIGNALING|STAGE)",
        r"^[A-Z_]+:|Invalid job id|\A\Z",
        r"^(?:PENDING:(.*)|(?!RUNNING|COMPLET)([A-Z_]+):)",
    ),
    "pbs": _Dialect(
        "qstat -f {}",
        "qdel {}",
        r"job_state = [QHWTS]",
        r"job_state = [RBE]",
        r"job_state = [CFX]|Unknown Job Id|Job has finished",
        r"comment = (.*)",
    ),
    "sge": _Dialect(
        "qstat",
        "qdel {}",
        r"^ *{} +(\S+ +){3}\w*[qs]w? ",
        r"^ *{} ",
        r"\A\Z|^job-ID",
        r"^ *{} +(?:\S+ +){3}(E\w+)",
    ),
    "lsf": _Dialect(
        "bjobs -noheader -o 'stat pend_reason' {}",
        "bkill {}",
        r"^(PEND|[PUS]SUSP|WAIT)",
        r"^RUN",
        r"^(DONE|EXIT)|is not found",
        r"^PEND (.*)",
    ),
    "oar": _Dialect(
        "oarstat -s -j {}",
        "oardel {}",
        r": (Waiting|Hold|to)",
        r": (Running|Launching|Finishing)",
        r": (Terminated|Error)",
    ),
    "moab": _Dialect(
        "checkjob {}",
        "canceljob {}",
        r"^State: (Idle|Hold|Deferred)",
        r"^State: (Running|Starting)",
        r"^State: (Completed|Removed|Vacated)|cannot locate job",
        r"^BLOCK MSG: (.*)",
    ),
    "htcondor": _Dialect(
        "condor_q {} -af JobStatus HoldReason",
        "condor_rm {}",
        r"^[157] ",
        r"^[26] ",
        r"^[34] |\A\Z",
        r"^5 (.*)",
    ),
}


def _said(command: str, job: str) -> str | None:
    """What the command prints; None if it cannot be run, or fails without a word."""
    if not _JOB.fullmatch(job):  # ids are read from the store, which others may write to
        return None
    words = [word.replace("{}", job) for word in shlex.split(command)]
    try:
        done = subprocess.run(words, capture_output=True, text=True, errors="replace", timeout=30)
    except (OSError, subprocess.TimeoutExpired):
        return None
    return (done.stdout + done.stderr * bool(done.returncode)).strip() or (
        None if done.returncode else ""
    )


def job_state(system: str, job: str) -> tuple[str, str]:
    """One of the four states, and the batch system's reason if it gives one."""
    dialect = _DIALECTS.get(system)
    if dialect is None or (text := _said(dialect.ask, job)) is None:
        return UNKNOWN, ""

    def find(pattern: str) -> re.Match[str] | None:
        return re.search(pattern.replace("{}", re.escape(job)), text, re.MULTILINE)

    patterns = {QUEUED: dialect.queued, RUNNING: dialect.running, ENDED: dialect.ended}
    state = next((state for state, pattern in patterns.items() if find(pattern)), UNKNOWN)
    reason = next(filter(None, found.groups()), "") if (found := find(dialect.reason)) else ""
    return state, "" if reason.strip() in ("None", "-") else reason.strip()


def cancel_job(system: str, job: str) -> bool:
    """Whether the batch system could be told."""
    return system in _DIALECTS and _said(_DIALECTS[system].cancel, job) is not None
