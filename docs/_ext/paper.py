"""Compute the tables and figures of ``paper.rst`` when the docs are built.

The published values below are those of Capitaine, Wallace & McCarthy (2003), as
printed. They are only set beside ours.
"""

import csv
import math
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from astropy import units as u
from astropy.table import QTable

from astropy_earthrot.validation import write_paper

Rows = Iterator[Sequence[str]]

TABLE_1_PROVISIONAL = "2184", "+3812", "−121.15", "−72574.09", "+27.70", "+15.61"
TABLE_1_FITTED = "2184.7", "+3808.35", "−119.94", "−72574.09", "+27.69", "+15.65"
TABLE_2 = {
    "locator": ("+124", "−2107", "+2476"),
    "complementary_1994": ("−134.0", "+2102.1", "−2476.0"),
    "complementary_2000": ("−123.5", "+2107.2", "−2476.4"),
}
GMST = {
    "dGMST": ("+14506", "−274950.12", "+117.21", "−0.44", "+18.82"),
    "dT'": ("+47", "+1.46"),
    "GMST00mod - GMST00": ("−14600", "+274990"),
}
CONTINUITY = "+14506", "+94", "−2012"
DIFFERENCES = {
    "fit_residual": ("Integrated s less the fit", "a few, over 1900–2100"),
    "method_ii": ("Method II", "a few, over 1800–2200"),
    "method_iii": ("Method III", "a few, over 1800–2200"),
    "vlbi": ("Old VLBI procedure", "under a few hundred in a century"),
    "vlbi_2000mod": ("The same with GMST00mod", "not stated"),
    "vlbi_pole": ("The pole of either", "reaching 1000 in a century"),
}


def number(angle: u.Quantity, style: str = "+.2f") -> str:
    """Write an angle in microarcseconds."""
    value = angle.to_value(u.uas)
    return "" if math.isnan(value) else format(value, style).replace("-", "−")


def symbols(text: str) -> str:
    """Turn the plain text of the ECSV files into that of print."""
    for plain, printed in {"Omega": "Ω", "'": "′", "-": "−"}.items():
        text = text.replace(plain, printed)
    return text.replace("^2", "²").replace("^3", "³").replace("^4", "⁴")


def table1(table: QTable) -> Rows:
    yield (
        "Power of t",
        "Paper, provisional",
        "Paper, fitted",
        "Our fit",
        "Series in use",
    )
    for row, *published in zip(table, TABLE_1_PROVISIONAL, TABLE_1_FITTED, strict=True):
        yield row["power"], *published, number(row["fitted"]), number(row["series"])


def table2(table: QTable) -> Rows:
    titles = "s + XY/2", "Complementary terms, 1994", "Complementary terms, 2000"
    yield "Quantity", "Date (TT)", "Paper", "Ours"
    for title, (name, values) in zip(titles, TABLE_2.items(), strict=True):
        for row, published in zip(table, values, strict=True):
            yield title, row["epoch"].iso[:16], published, number(row[name])


def table3(table: QTable) -> Rows:
    yield (
        "Argument",
        "Sine, series",
        "Sine, our fit",
        "Cosine, series",
        "Cosine, our fit",
    )
    for row in table:
        argument = symbols(row["argument"]) + (", times t" if row["power"] else "")
        names = "sin", "sin_fitted", "cos", "cos_fitted"
        yield argument, *(number(row[name]) for name in names)


def gmst(table: QTable) -> Rows:
    yield "Expression", "Factor", "Paper", "Ours"
    for name, values in GMST.items():
        for row, published in zip(
            table[table["expression"] == name], values, strict=True
        ):
            ours = number(row["coefficient"])
            yield symbols(name), symbols(row["factor"]), published, ours


def continuity(table: QTable) -> Rows:
    yield "Quantity", "Paper", "Ours"
    for row, published in zip(table, CONTINUITY, strict=True):
        yield row["quantity"], published, number(row["angle"])


def differences(table: QTable) -> Rows:
    yield "Difference", "Paper", "Ours, 1900–2100", "Ours, 1800–2200"
    for name, *largest in table:
        yield *DIFFERENCES[name], *(number(angle, ".1f") for angle in largest)


LAYOUTS: Sequence[Callable[[QTable], Rows]] = (
    table1,
    table2,
    table3,
    gmst,
    continuity,
    differences,
)


def generate(app: Any) -> None:
    """Write the paper's files, and a CSV beside each table for the page to include."""
    folder = Path(app.srcdir) / "_generated" / "paper"
    write_paper(folder)
    (folder / ".gitignore").write_text("*\n", encoding="ascii")
    for layout in LAYOUTS:
        path = folder / f"{layout.__name__}.csv"
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(layout(QTable.read(path.with_suffix(".ecsv"))))


def setup(app: Any) -> dict[str, bool]:
    """Register the extension."""
    app.connect("builder-inited", generate)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
