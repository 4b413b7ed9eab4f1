"""The examples in the manual's page on the command."""

import re
import textwrap
from pathlib import Path

import pytest

PAGE = Path(__file__).resolve().parents[2] / "docs" / "command.rst"
BLOCKS = re.findall(r"code-block:: console\n((?:\n|   .*\n)+)", PAGE.read_text("utf-8"))


@pytest.mark.parametrize("block", BLOCKS, ids=lambda block: block.split()[2])
def test_an_example_prints_what_the_page_shows(earthrot, tmp_path, block):
    session = textwrap.dedent(block).replace("\\\n", "")
    steps = re.findall(r"^\$ (\w+) (.*)\n((?:(?!\$ ).*\n)*)", session, re.MULTILINE)
    assert steps[-1][0] == "earthrot"
    for program, arguments, shown in steps:
        if program == "cat":
            (tmp_path / arguments).write_text(shown)
            continue
        _, out, err = earthrot(arguments)
        # An ellipsis stands for any text, and all white space is alike.
        parts = (re.escape(" ".join(part.split())) for part in shown.split("..."))
        assert re.fullmatch(".*".join(parts), " ".join((out + err).split())), out + err
