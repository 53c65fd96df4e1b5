"""Sizes and times, for messages."""


def size(count: float) -> str:
    """Bytes, such as "2.1 GB"."""
    for unit in ("bytes", "kB", "MB", "GB"):
        if count < 999.5:
            return f"{count:.3g} {unit}"
        count /= 1000
    return f"{count:,.1f} TB"


def duration(seconds: float) -> str:
    """Seconds, such as "3 min"."""
    for limit, length, unit in (
        (90, 1, "s"),
        (5400, 60, "min"),
        (2e5, 3600, "h"),
        (6e7, 86400, "days"),
    ):
        if seconds < limit:
            return f"{seconds / length:.0f} {unit}"
    return f"{seconds / 3.156e7:.3g} years"
