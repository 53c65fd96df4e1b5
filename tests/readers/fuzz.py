"""Coverage-guided fuzzing of our own parsers: python -m tests.readers.fuzz FOLDER SECONDS

It needs atheris. A traceback or a hang stops it, and leaves the input in FOLDER; add that to
`test_fuzzed.py`. The first byte of an input picks the options.
"""

import contextlib
import importlib
import sys
from pathlib import Path

OPTIONS = [
    {}, {}, {"degrees": True}, {"threshold": 1, "directed": True}, {"member": "2"},
    {"format": "matrix"}, {"header": True}, {"skip_lines": "2", "skip_columns": "1"},
    *({"format": name} for name in ("dl", "json", "lgl", "dimacs", "pajek", "mtx", "metis", "gml")),
]  # fmt: skip


def read(data, path):
    import pfds_dist as pfds

    path.write_bytes(data[1:])
    with contextlib.suppress(pfds.InputError):
        return pfds.read_network(path, **OPTIONS[data[0] % len(OPTIONS)]) if data else None


def main(folder, seconds):
    import atheris

    with atheris.instrument_imports(include=["pfds_dist.readers"]):
        for name in ("reading", "registry"):
            module = importlib.import_module(f"pfds_dist.readers.{name}")
        list(module.FORMATS.values())
    from pfds_dist.readers import reader
    from tests.readers import test_formats, test_more_formats

    # Declared sizes within the usual limits are slow, but no hang.
    reader._MAX_SILENT_NODES = reader._MAX_SILENT_LINKS = 10_000
    seeds = [text.encode() for m in (test_formats, test_more_formats) for text in m.TEXTS.values()]
    seeds += [path.read_bytes() for path in Path(__file__).with_name("inputs").iterdir()]
    (folder / "corpus").mkdir(parents=True, exist_ok=True)
    for i, seed in enumerate(seed for seed in seeds if b"\0" not in seed):
        for option in (0, 2, 3):
            (folder / f"corpus/{i}-{option}").write_bytes(bytes([option]) + seed[:1500])
    flags = [
        f"-max_total_time={seconds}",
        "-timeout=20",
        "-max_len=1500",
        f"-artifact_prefix={folder}/",
    ]
    atheris.Setup(
        [sys.argv[0], str(folder / "corpus"), *flags], lambda data: read(data, folder / "net")
    )
    atheris.Fuzz()


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
