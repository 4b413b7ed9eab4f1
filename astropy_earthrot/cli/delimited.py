"""Delimited text as columns of cells, a block of rows at a time.

Arrow splits a block whose rows are all regular. Any other block is split here, line
by line, to the same cells.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import IO, Any, NamedTuple, TextIO

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from .. import text
from . import columns
from .problems import CommandError

BLOCK_CHARACTERS = 1 << 21
_LONGEST_ROW = 1 << 20
_LONGEST_PREAMBLE = 1000
# These tell a title such as "Time and x y z in km" from a header.
_PROSE = frozenset(["and", "in", "of"])

# Between blanks, a unit belongs to the name before it and a clock to its date.
_NAME = re.compile(r'"(?:[^"]|"")*"|[^\s(\[]+(?:\s*(?:\([^)]*\)|\[[^]]*\]))?|\S+')
_WORD = re.compile(r'"(?:[^"]|"")*"(?!\S)|\S+')
_WORD_OR_TIME = re.compile(
    r"(?:\d\d? [A-Za-z]{3,9} \d{4}|\d+[-/.][-/.\w]+)"
    r" +\d\d?:\d\d\S*(?: (?:[AP]M|UTC)\b)?"
    f"|{_WORD.pattern}"
)


class Block(NamedTuple):
    """Some rows of a table."""

    #: An Arrow array of text for each column.
    cells: list[Any]
    #: The line on which each row begins.
    lines: Sequence[int]
    #: Each comment, and how many of the rows come before it.
    comments: list[tuple[int, str]]


class Reader:
    """Finds the header of a table, and then yields its rows."""

    def __init__(self, name: str, stream: TextIO) -> None:
        self.name, self._stream, self._line = name, stream, 0
        #: The lines above the header.
        self.titles: list[str] = []
        self.delimiter, self.names = self._find_header()
        self.header_line = self._line

    def __iter__(self) -> Iterator[Block]:
        while chunk := self._stream.read(BLOCK_CHARACTERS):
            chunk += self._stream.readline()
            chunk = chunk if chunk.endswith("\n") else chunk + "\n"
            block = self._split_regular(chunk) or self._split_any(chunk)
            if block.lines or block.comments:
                yield block

    def _find_header(self) -> tuple[str, list[str]]:
        """Pass over the lines that lack a time or a position, as a title may."""
        first = nearest = None
        while self._line < _LONGEST_PREAMBLE and (
            line := self._stream.readline(_LONGEST_ROW)
        ):
            self._line += 1
            line = line.rstrip("\n")
            bare = line.lstrip("#% ")
            delimiter = text.find_delimiter(bare)
            names = _split_names(bare, delimiter)
            if columns.is_header(names) and not _PROSE.intersection(names):
                try:
                    columns.find_times(names)
                    return delimiter, names
                except ValueError as error:
                    nearest = f", line {self._line}: {error}"
            if not _is_empty(line) and not re.fullmatch(r'"?sep=."?\s*', line):
                self.titles.append(line.rstrip(",;\t "))
                first = first or (
                    ": no header names the columns time, x, y and z;"
                    f" line {self._line} is {text.quoted(line)}"
                )
        raise CommandError(self.name + (nearest or first or " is empty"))

    def _split_regular(self, chunk: str) -> Block | None:
        delimiter = self.delimiter
        if delimiter == " ":
            if '"' in chunk or not chunk.isascii():
                return None
            chunk = "\n".join(["\t".join(line.split()) for line in chunk.split("\n")])
            delimiter = "\t"
        if '"' in chunk and not _is_plainly_quoted(chunk, delimiter):
            return None
        try:
            cells = _arrow_split(chunk.encode(), delimiter, len(self.names))
        except pa.ArrowInvalid:
            return None
        # An empty row, a comment or a repeated header shows in the first column.
        first = pc.utf8_trim_whitespace(cells[0])
        odd = pc.is_in(first, pa.array(["", self.names[0].strip()]))
        if pc.any(pc.or_(odd, pc.starts_with(first, "#"))).as_py():
            return None
        start, self._line = self._line + 1, self._line + len(first)
        return Block(cells, range(start, self._line + 1), [])

    def _split_any(self, chunk: str) -> Block:
        rows, comments = [], []
        numbers: list[int] = []
        own = iter(chunk[:-1].split("\n"))
        # A quoted cell may go on beyond the chunk.
        more = chain(own, (line.rstrip("\n") for line in self._stream))
        for line in own:
            self._line += 1
            if _is_empty(line):
                continue
            number = self._line
            if self._is_comment(line):
                comments.append((len(numbers), line))
            elif (row := self._row(line, more)) != self.names:
                rows.append(row)
                numbers.append(number)
        cells = list(zip(*rows, strict=True)) or [()] * len(self.names)
        return Block([pa.array(c, pa.string()) for c in cells], numbers, comments)

    def _is_comment(self, line: str) -> bool:
        """Tell a comment from a row whose first cell is a label such as #1."""
        if not line.lstrip().startswith("#"):
            return False
        row = _split(line, self.delimiter, len(self.names)) or []
        numbers = sum(bool(re.match(r"\s*[-+.]?\d", cell)) for cell in row[1:])
        is_row = len(row) == len(self.names) and numbers >= 4
        return not is_row or bool(re.match(r"\s*#\s*\d{4}[-\d]", line))

    def _row(self, line: str, more: Iterator[str]) -> list[str]:
        place, count = f"{self.name}, line {self._line}", len(self.names)
        row = _split(line.lstrip("\ufeff"), self.delimiter, count)
        while row is None:
            following = next(more, None)
            if following is None or len(line) > _LONGEST_ROW:
                raise CommandError(
                    f"{place}: a quote is not closed: {text.quoted(line)}"
                )
            self._line += 1
            line += "\n" + following
            if '"' in following:
                row = _split(line, self.delimiter, count)
        if len(row) < count or any(cell.strip() for cell in row[count:]):
            raise CommandError(
                f"{place}: {len(row)} cells where the header has {count}:"
                f" {text.quoted(line)}"
            )
        return row[:count]


def _is_empty(line: str) -> bool:
    return not line.strip(' \t,;|"\xa0\x1a\x0c')


def _split_names(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return list(map(_unquoted, _NAME.findall(line)))
    names = _split(line, delimiter, 0) or []
    while names and not names[-1].strip():
        names.pop()
    return names


def _split(line: str, delimiter: str, count: int) -> list[str] | None:
    """Return the cells of a row, or None if it ends inside quotes."""
    if delimiter == " ":
        words = _WORD.findall(line)
        if len(words) > count:
            words = _WORD_OR_TIME.findall(line)
        return list(map(_unquoted, words))
    if '"' not in line:
        return line.split(delimiter)
    end, inside = re.escape(delimiter), r'[^"]*(?:""[^"]*)*'
    cell = rf'(?: *"({inside})" *|( *"{inside}\Z)|([^{end}]*)){end}?(?:(?<={end})|\Z)'
    cells = []
    for match in re.finditer(cell, line + delimiter):
        if match[2]:
            return None
        cells.append(match[3] if match[1] is None else match[1].replace('""', '"'))
    return cells[:-1]


def _unquoted(word: str) -> str:
    is_quoted = len(word) > 1 and word[0] == word[-1] == '"'
    return word[1:-1].replace('""', '"') if is_quoted else word


def _is_plainly_quoted(chunk: str, delimiter: str) -> bool:
    """Tell whether every quote opens, closes or is doubled in a cell of one line."""
    cell = rf'"(?:[^"\n]|"")*"|[^"\n{delimiter}]*'
    pattern = rf"\A(?:(?:{cell})[\n{delimiter}])*\z"
    return pc.match_substring_regex(pa.scalar(chunk), pattern).as_py()


def _arrow_split(data: bytes, delimiter: str, count: int) -> list[Any]:
    keys = list(map(str, range(count)))
    table = pyarrow.csv.read_csv(
        pa.BufferReader(data),
        pyarrow.csv.ReadOptions(
            column_names=keys, use_threads=False, block_size=len(data) + 1
        ),
        pyarrow.csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
        pyarrow.csv.ConvertOptions(
            column_types=dict.fromkeys(keys, pa.string()), check_utf8=False
        ),
    )
    return [column.combine_chunks() for column in table.columns]


class Writer:
    """Writes UTF-8 with line feeds, and quotes only the cells that need it."""

    def __init__(self, sink: IO[bytes], form: str) -> None:
        self._sink, self._delimiter = sink, {"csv": ",", "tsv": "\t"}[form]

    def write_header(self, names: Sequence[str], titles: Sequence[str] = ()) -> None:
        """Write the titles, as comments, and the names of the columns."""
        cells = [self.quoted(pa.array([name], pa.string())) for name in names]
        self.write(cells, [(0, title) for title in titles])

    def quoted(self, cells: Any) -> Any:
        """Put in quotes the cells that hold the delimiter, a quote or a line end."""
        special = pc.match_substring_regex(cells, f'["\r\n{self._delimiter}]')
        if not pc.any(special).as_py():
            return cells
        doubled = pc.replace_substring(cells, '"', '""')
        return pc.if_else(
            special, pc.binary_join_element_wise('"', doubled, '"', ""), cells
        )

    def write(self, cells: list[Any], comments: Sequence[tuple[int, str]] = ()) -> None:
        """Write columns that are already `quoted`, with comments between the rows."""
        rows, done = pc.binary_join_element_wise(*cells, self._delimiter), 0
        for before, comment in comments:
            self._write_rows(rows[done:before])
            self._sink.write(self._as_comment(comment).encode() + b"\n")
            done = before
        self._write_rows(rows[done:])

    def _write_rows(self, rows: Any) -> None:
        if len(rows):
            whole = pa.ListArray.from_arrays(pa.array([0, len(rows)], pa.int32()), rows)
            self._sink.write(pc.binary_join(whole, "\n")[0].as_buffer())
            self._sink.write(b"\n")

    def _as_comment(self, line: str) -> str:
        # After our delimiter, these would begin a formula in a spreadsheet.
        line = re.sub(f'{self._delimiter}(?="?(?:[=@]|[-+][^\\d.]))', r"\g<0> ", line)
        return line if line.lstrip().startswith("#") else f"# {line}"
