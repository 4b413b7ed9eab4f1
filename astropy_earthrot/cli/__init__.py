"""The ``earthrot`` command.

`main` runs one subcommand, and turns whatever goes wrong into one line.
"""

import os
import signal
import sys
import threading
import warnings
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

from astropy.utils import iers

from .. import EarthRotError, EOPRangeWarning, settings
from .arguments import parse
from .eop import read_eop
from .problems import UsageError

# What a shell reports for a process that SIGINT or SIGPIPE has ended.
_INTERRUPTED, _BROKEN_PIPE = 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    try:
        with _collected_warnings() as notes, _unwinding_on_sigterm():
            _run(parse(sys.argv[1:] if argv is None else argv))
            sys.stdout.flush()
    except SystemExit as stop:
        return int(stop.code or 0)
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        _abandon_stdout()
        return _BROKEN_PIPE
    except (EarthRotError, OSError, MemoryError) as error:
        _say("error", _describe(error))
        try:
            sys.stdout.flush()
        except OSError:
            _abandon_stdout()
        return 2 if isinstance(error, UsageError) else 1
    for note in notes.values():
        _say("warning", note)
    return 0


def _run(arguments: Namespace) -> None:
    # Each subcommand imports only what it needs.
    module, function = arguments.run.split(":")
    run = getattr(import_module(f".{module}", __name__), function)
    eop = None if arguments.eop is None else read_eop(arguments.eop)
    with (
        iers.conf.set_temp("auto_download", False),
        settings(model=arguments.model, path=arguments.path, eop=eop),
    ):
        run(arguments)


@contextmanager
def _collected_warnings() -> Iterator[dict[Any, str]]:
    """Gather each warning once, so that none repeats or breaks the progress bar."""
    notes: dict[Any, str] = {}

    def collect(message: Any, category: type[Warning], *_: Any, **__: Any) -> None:
        text = str(message)
        problem, extrapolated, _rest = text.partition(" The values are extrapolated")
        if extrapolated and issubclass(category, EOPRangeWarning):
            notes.setdefault(
                category,
                f"{problem} The values are extrapolated. For current data, run"
                " 'earthrot eop update FILE' and give --eop FILE.",
            )
        else:
            notes.setdefault(text, text)

    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.simplefilter("always", EOPRangeWarning)
        warnings.simplefilter("ignore", DeprecationWarning)
        # ERFA says this of UTC beyond its leap seconds. The EOP warning covers that.
        warnings.filterwarnings("ignore", "ERFA function .*dubious year")
        warnings.showwarning = collect
        yield notes


@contextmanager
def _unwinding_on_sigterm() -> Iterator[None]:
    """Let ``kill`` remove the temporary output file, as Ctrl-C does."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before or signal.SIG_DFL)


def _abandon_stdout() -> None:
    """Keep Python from trying the write again, and complaining, as it exits."""
    with suppress(OSError, ValueError), open(os.devnull, "wb") as null:
        os.dup2(null.fileno(), sys.stdout.fileno())


def _describe(error: BaseException) -> str:
    if isinstance(error, OSError) and error.strerror:
        name = error.filename
        return error.strerror if name is None else f"{name}: {error.strerror}"
    return "out of memory" if isinstance(error, MemoryError) else str(error)


def _say(kind: str, message: str) -> None:
    print(f"earthrot: {kind}:", *message.splitlines(), file=sys.stderr)
