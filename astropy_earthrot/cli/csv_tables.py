"""The transformation of a CSV table, in constant memory."""

from collections.abc import Iterator
from itertools import chain
from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from astropy import units as u

from . import columns
from .delimited import Block, Reader, Writer
from .numbers import find_decimal_mark, read_numbers
from .problems import at_place, at_rows
from .states import Converter, Job
from .streams import Input
from .units import parse_unit

# How many rows are looked at for a number that shows the decimal mark.
_SAMPLE_ROWS = 1000


class CSVTable:
    """A table whose header has been understood. Iterating transforms its rows."""

    def __init__(self, source: Input, job: Job) -> None:
        reader = Reader(source.name, source.text())
        self._name, self.names = source.name, reader.names
        # Without its title the output is plain CSV, but the only copy must not be lost.
        self.titles = [
            line for line in reader.titles if source.is_output or line.startswith("#")
        ]
        blocks = iter(reader)
        first = []
        for block in blocks:
            first.append(block)
            if block.lines:
                break
        with at_place(f"{source.name}, line {reader.header_line}"):
            if _first_row(first):
                first[-1] = self._without_units_row(first[-1])
            self.converter = Converter(job, self.names, _first_row(first))
        sample = (
            cell
            for block in first
            for place in self.converter.places
            for cell in block.cells[place][:_SAMPLE_ROWS].to_pylist()
        )
        self._mark = find_decimal_mark(sample, reader.delimiter)
        self._blocks = chain(first, blocks)

    def __iter__(self) -> Iterator[tuple[Block, Any]]:
        """Yield each block and its new values, which are NaN where there were none."""
        converter = self.converter
        for block in self._blocks:
            with at_rows(f"{self._name}, line", block.lines):
                time = converter.read_times(
                    [block.cells[c.place].to_pylist() for c in converter.time_columns]
                )
                values = [self._numbers(block, place) for place in converter.places]
                result = converter.transform(time, np.stack(values, axis=1))
            yield block, result

    def _numbers(self, block: Block, place: int) -> Any:
        cells = block.cells[place]
        trimmed = pc.ascii_trim_whitespace(cells)
        if self._mark == ",":
            # A point needs a closer look, so it becomes something that Arrow refuses.
            trimmed = pc.replace_substring(trimmed, ".", "?")
            trimmed = pc.replace_substring(trimmed, ",", ".")
        try:
            values = trimmed.cast(pa.float64()).to_numpy()
            if np.isfinite(values).all():
                return values
        except pa.ArrowInvalid:
            pass
        return read_numbers(self.names[place], cells.to_pylist(), self._mark)

    def _without_units_row(self, block: Block) -> Block:
        """Move into the header a first row that holds units instead of numbers."""
        row = [cells[0].as_py().strip(" ()[]") for cells in block.cells]
        position = columns.find_components(self.names)[:3]
        if not all(
            row[c.place].isalpha() and parse_unit(row[c.place], u.m) for c in position
        ):
            return block
        self.names = [
            f"{name} ({unit})" if unit.strip("-") and f"({unit})" not in name else name
            for name, unit in zip(self.names, row, strict=True)
        ]
        comments = [(max(before - 1, 0), line) for before, line in block.comments]
        return Block([cells[1:] for cells in block.cells], block.lines[1:], comments)


def _first_row(blocks: list[Block]) -> list[str]:
    if not blocks or not blocks[-1].lines:
        return []
    return [cells[0].as_py() for cells in blocks[-1].cells]


def stream(source: Input, sink: IO[bytes], form: str, job: Job) -> None:
    """Copy a table, with new values in the columns of the vectors."""
    table, writer = CSVTable(source, job), Writer(sink, form)
    places = table.converter.places
    header_due = True
    for block, values in table:
        # A file that is wrong from its first rows prints nothing but the error.
        if header_due:
            writer.write_header(table.names, table.titles)
            header_due = False
        cells = [
            _as_text(values[:, places.index(place)], old)
            if place in places
            else writer.quoted(old)
            for place, old in enumerate(block.cells)
        ]
        writer.write(cells, block.comments)
    if header_due:
        writer.write_header(table.names, table.titles)


def _as_text(values: Any, old: Any) -> Any:
    """Return the shortest text that reads back as each value. A gap stays as it was."""
    cells = pa.array(values).cast(pa.string())
    missing = np.isnan(values)
    return pc.if_else(pa.array(missing), old, cells) if missing.any() else cells
