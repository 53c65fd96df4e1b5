"""Bad files give one clear error, promptly and in little memory."""

import gzip
import pickle
import random
import tracemalloc
import zipfile

import numpy as np
import pytest

import pfds_dist as pfds
from pfds_dist.readers import source
from tests.readers.test_formats import BINARY, TEXTS, UNNAMED, written, zipped

ROUNDS = 40
LAUGHS = (
    '<?xml version="1.0"?>\n<!DOCTYPE g [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]><graphml>'
    "&b;</graphml>"
)


def two_members(buffer):
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("a.txt", "a b")
        archive.writestr("b.txt", "b c")


CASES = {
    "empty": ("", "empty"),
    "blank": (" \n\n", "empty"),
    "comments only": ("# nothing\n", "only comments"),
    "header only": ("source,target\n", "no links"),
    "short row": ("a b\nb c\nc\n", "line 3: a link needs two nodes"),
    "short second row": ("a b\nc\nd e\n", "line 2"),
    "missing name": ("a,b\nb,\nc,d\n", "line 2"),
    "missing first name": ("a,b\n,c\nc,d\n", "line 2"),
    "one column": ("3\n2\n1\n", "line 1.*--degrees"),
    "spaces in names": ("Rome Paris\nNew York Paris\nRome Oslo\n", "line 2.*quote"),
    "commas in names": ("a,b\nb,c\nDoe, J,c\n", "line 3.*quote"),
    "open quote": ('a,b\n"c,d\ne,f\n', "line 2.*quotation"),
    "hashtags": ("ann,#b\n#b,#c\n", "line 2.*--comment"),
    "counting column": ("".join(f"{i} {i * 3 % 7} {i * 5 % 7}\n" for i in range(12)), "--source"),
    "cut matrix": ("0 1 0 1 1\n1 0 1 0 0\n0 1 0 1 0\n", "not square"),
    "ragged matrix": (",a,b,c\na,0,1,0\nb,1,0\nc,0,1,0\n", "line 3"),
    "spoilt matrix": (TEXTS["matrix"].replace("Medici,1,0,0", "Medici,1,0,#DIV/0!"), "line 3.*DIV"),
    "totals": (",a,b,c\na,0,1,1\nb,1,0,0\nc,1,0,0\nTotal,2,1,1\n", "totals"),
    "web page": ("<!DOCTYPE html>\n<html><body>404 Not Found</body></html>", "web page"),
    "error text": ("404: Not Found", "download"),
    "s3 error": (
        '<?xml version="1.0"?><Error><Code>AccessDenied</Code></Error>',
        "neither GraphML",
    ),
    "json": ('{"nodes": [], "links": []}', "JSON"),
    "binary": (bytes(range(256)) * 9, "binary"),
    "pickle": (pickle.dumps([(1, 2)]), "pickle"),
    "pickled array": (written(lambda f: np.save(f, np.array([[1, None]]))), "pickled"),
    "entities": (LAUGHS, "line 2.*entities"),
    "external entity": (
        '<!DOCTYPE g [<!ENTITY a SYSTEM "other.txt">]><graphml>&a;</graphml>',
        "entities",
    ),
    "cut xml": (TEXTS["graphml"][:-40], "line \\d+.*cut off"),
    "deep xml": ("<graphml>" + "<a>" * 10**5, "nested"),
    "cut gml": (TEXTS["gml"][:-40], "line \\d+"),
    "deep gml": ("graph [" + "a [" * 10**5, "nested"),
    "gml stranger": ("graph [\nnode [ id 1 ]\nedge [ source 1 target 2 ]\n]", "line 3.*no node"),
    "pajek stranger": ("*Vertices 2\n*Edges\n1 2\n1 3\n", "line 4.*1 to 2"),
    "pajek crowd": ("*Vertices 2000000000\n*Edges\n1 2\n", "line 1.*limit"),
    "mtx crowd": (
        "%%MatrixMarket matrix coordinate pattern general\n99999999999 99999999999 1\n1 2\n",
        "limit",
    ),
    "cut mtx": (UNNAMED["mtx"][1][:-12], "cut off"),
    "cut gzip": (gzip.compress(TEXTS["spaces"].encode())[:-9], "cut off"),
    "cut zip": (zipped(TEXTS["spaces"])[:-30], "cut off"),
    "cut parquet": (BINARY["parquet"][:-30], "cut off"),
    "cut mat": (UNNAMED["mat"][1][:-200], "cut off"),
    "two members": (written(two_members), "--member"),
    "long line": (b"a" * (33 << 20), "line 1.*limit"),
}


@pytest.mark.parametrize("case", CASES)
def test_refused(tmp_path, case):
    content, message = CASES[case]
    (tmp_path / "bad.txt").write_bytes(content if isinstance(content, bytes) else content.encode())
    with pytest.raises(pfds.InputError, match=f"bad.txt.*{message}"):
        pfds.read_network(tmp_path / "bad.txt")


@pytest.mark.parametrize("text", ["2\n-1\n", "2\n1.5\n", "2\nx\n", "2,2\n1\n"])
def test_bad_degrees_name_their_line(tmp_path, text):
    (tmp_path / "k").write_text(text)
    with pytest.raises(pfds.InputError, match="line 2"):
        pfds.read_network(tmp_path / "k", degrees=True)


def test_an_archive_past_the_limit_is_refused_without_being_held(tmp_path):
    (tmp_path / "bomb.gz").write_bytes(gzip.compress(b"1 2\n" * (4 << 20)) * 200)  # 3.4 GB
    tracemalloc.start()
    try:
        with pytest.raises(pfds.InputError, match="unpacks to more than"):
            pfds.read_network(tmp_path / "bomb.gz")
        assert tracemalloc.get_traced_memory()[1] < 200e6
    finally:
        tracemalloc.stop()


def test_a_large_archive_within_the_limit_is_read_whole(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "_PIECE", 16)
    (tmp_path / "net.gz").write_bytes(gzip.compress(TEXTS["spaces"].encode()))
    assert pfds.read_network(tmp_path / "net.gz").n_links == 20


SEEDS = {
    **{k: v.encode() for k, v in TEXTS.items()},
    **BINARY,
    **{k: v[1] for k, v in UNNAMED.items()},
}
SEEDS |= {"gzip": gzip.compress(SEEDS["gml"], mtime=0), "zip": zipped(SEEDS["pajek"])}
PIECES = [
    b"",
    b"\n",
    b'"',
    b"\0",
    b"\xff",
    b"-1",
    b"9" * 30,
    b"*",
    b"[",
    b"]",
    b"<",
    b",",
    b" ",
    b"\t",
    b"#",
    b"%",
    b"1e999",
    "²".encode(),
]


@pytest.mark.parametrize("way", SEEDS)
def test_mutated_files_are_read_or_refused(tmp_path, way):
    rng, outcomes = random.Random(way), set()
    for _ in range(4 if way in ("mat", "mat struct") else ROUNDS):
        data = bytearray(SEEDS[way])
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(min(len(data), rng.choice([40, 10**9])) + 1)
            piece = rng.choice(PIECES)
            data[at : at + rng.choice([0, 1, len(piece), 20, 10**9])] = piece
        (tmp_path / "mutant").write_bytes(data)
        try:
            outcomes.add(pfds.read_network(tmp_path / "mutant").n_links >= 0)
        except pfds.InputError as error:
            outcomes.add("mutant" in str(error) and "\n" not in str(error))
    assert outcomes == {True}
