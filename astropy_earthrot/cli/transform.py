"""``earthrot transform``: find the two formats, and hand over to their modules."""

import os
import re
import sys
from argparse import Namespace
from typing import IO

from . import oem, streams
from .problems import CommandError, UsageError
from .states import Job

_ENDINGS = {
    ".csv": "csv",
    ".tsv": "tsv",
    ".ecsv": "ecsv",
    ".fits": "fits",
    ".fit": "fits",
    ".fts": "fits",
    ".oem": "oem",
}
#: Endings that promise a format which is not written.
_FOREIGN = (".xlsx", ".xls", ".ods", ".parquet", ".json", ".xml", ".vot", ".h5", ".zip")


def run(arguments: Namespace) -> None:
    """Transform one file."""
    job = Job(*(getattr(arguments, name) for name in Job._fields))
    rows_on_screen = arguments.output == "-" and sys.stdout.isatty()
    progress = sys.stderr.isatty() and not rows_on_screen
    # The input is closed first, because Windows does not replace an open file.
    with (
        streams.writing(arguments.output) as sink,
        streams.reading(arguments.input, arguments.encoding, progress) as source,
    ):
        source.is_output = _is_same_file(arguments.input, arguments.output)
        given = _input_format(source)
        wanted = _output_format(arguments.output, given)
        if given == "oem":
            oem.transform(source.name, source.text(), sink, job)
        elif job.source is None:
            raise UsageError(f"{source.name} does not state its frame; give --from")
        else:
            _transform_table(source, given, sink, wanted, job)


def _is_same_file(*paths: str) -> bool:
    first, second = map(os.path.expanduser, paths)
    return (
        "-" not in paths and os.path.exists(second) and os.path.samefile(first, second)
    )


def _transform_table(
    source: streams.Input, given: str, sink: IO[bytes], wanted: str, job: Job
) -> None:
    # Arrow and Astropy's tables take time to import, and an OEM needs neither.
    try:
        from . import conversion, csv_tables, tables
    except ImportError as error:
        # Installers do not know that pyarrow 26 and later refuse NumPy 1.
        raise CommandError(
            f"tables need pyarrow, which does not import: {error}; with NumPy 1, run"
            " pip install 'pyarrow<26'"
        ) from None

    if given != "csv":
        tables.transform(source, given, sink, wanted, job)
    elif wanted in ("csv", "tsv"):
        csv_tables.stream(source, sink, wanted, job)
    else:
        conversion.write_table(conversion.from_csv(source, job), sink, wanted)


def _input_format(source: streams.Input) -> str:
    if source.head.startswith(b"SIMPLE  ="):
        return "fits"
    beginning = source.first_text().lstrip()
    if re.match(r"#\s*%ECSV", beginning):
        return "ecsv"
    if re.search(r"^\s*CCSDS_OEM_VERS\s*=", beginning, re.IGNORECASE | re.MULTILINE):
        return "oem"
    if source.head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        problem = "is a workbook or an archive; save the table as CSV"
    elif re.match(r"<[?!a-zA-Z]", beginning):
        problem = "is XML or HTML; of an OEM, only the text (KVN) form is read"
    elif beginning.startswith(("CCSDS_", "META_START")):
        problem = "does not begin with CCSDS_OEM_VERS; no other CCSDS message is read"
    else:
        return "csv"
    raise CommandError(f"{source.name} {problem}")


def _output_format(path: str, given: str) -> str:
    ending = os.path.splitext(path.lower().removesuffix(".gz"))[1]
    if ending in _FOREIGN:
        raise UsageError(f"cannot write {path}; accepted: {', '.join(_ENDINGS)}")
    wanted = _ENDINGS.get(ending, given)
    if (given == "oem") != (wanted == "oem"):
        raise UsageError(
            f"cannot write {path}: an OEM stays an OEM, and a table stays a table"
        )
    return wanted
