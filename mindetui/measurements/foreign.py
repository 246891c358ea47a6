"""Recognising files that are not tables, such as images, by their first bytes."""

import contextlib
import re
from pathlib import Path

from engine.support.errors import InputError

BRING = (
    "Bring a table with a row for each beat, which gives its cell and its period, its zone length "
    "or the time of its peak."
)
TRACES = "For a time trace of intensities, say --traces."
TIFF = rb"II[*+]\0|MM\0[*+]"
_MEASURE = f"Measure the beats in it first. {BRING}"
_EXPORT = "Export the table of beats as CSV or xlsx"

_KINDS = (
    ("a TIFF image", TIFF, (), f"{_MEASURE} For a kymograph, say --traces."),
    ("a picture, not a text file", rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", (), _MEASURE),
    ("a film", rb"RIFF....AVI|\0...ftyp|ZISRAW|\xda\xce\xbe\n", (".lif", ".oib"), _MEASURE),
    ("a MATLAB MAT file", rb"MATLAB \d\.\d MAT", (".mat",), f"{_EXPORT}, with writetable."),
    ("a Prism project", None, (".pzfx", ".pzf", ".prism"), f"{_EXPORT}."),
    ("an HDF5 file", rb"\x89HDF", (), f"{_EXPORT}."),
    ("a NumPy file", rb"\x93NUMPY", (".npz",), f"{_EXPORT}."),
    ("a Parquet file", rb"PAR1\x15", (), f"{_EXPORT}."),
    ("a PDF document", rb"%PDF-", (), f"{_EXPORT}."),
    ("an XML document", rb"(\xef\xbb\xbf)?<\?xml", (), f"{_EXPORT}."),
    ("compressed", rb"\x1f\x8b|\xfd7zXZ", (), "Unpack it first."),
)
"""For each kind of file: its name, its first bytes, its endings, and what the user should do."""


def first_bytes(path: Path) -> bytes:
    """Return the start of an ordinary file, and nothing for any other."""
    with contextlib.suppress(OSError):  # reading the whole will report it
        if path.is_file():  # a pipe can be read only once
            with path.open("rb") as file:
                return file.read(64)
    return b""


def refuse_foreign(path: Path, advice: str = "") -> None:
    """Refuse a file that is no table, and name its kind. `advice` replaces that about beats."""
    start = first_bytes(path)
    plain_text = start.isascii() and b"\0" not in start and not start.startswith((b"<", b"PK"))
    for kind, mark, endings, usual in _KINDS:
        marked = mark and re.match(mark, start, re.DOTALL)
        if marked or (path.suffix.lower() in endings and not plain_text):
            raise InputError(f"{path} is {kind}. {advice or usual}")
