"""From a study's stored tables to its figure files. The same tables give the same bytes."""

import warnings
from collections.abc import Collection, Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from itertools import compress
from pathlib import Path
from typing import Any

import matplotlib.style
import pandas as pd
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from intrada.errors import InputError
from intrada.files import atomic
from intrada.report import style
from intrada.report.exhibits import Exhibit, catalogue
from intrada.report.stored import read_tables
from intrada.report.typeset import latex
from intrada.tables.write import write_csv

DPI = 300
SUFFIXES = (".pdf", ".png", ".csv", ".tex", ".txt")  # of an exhibit's files


@contextmanager
def house_style() -> Iterator[None]:
    """The project's style on matplotlib's defaults, whatever the user's matplotlibrc says."""
    with matplotlib.style.context(["default", style.PARAMETERS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        yield


def draw(study: Path, only: Collection[str] = (), processes: int = 1) -> list[Exhibit]:
    """Write `study/figures` from `study/tables`, and return the exhibits that apply."""
    exhibits = catalogue()
    if unknown := sorted(set(only) - {exhibit.name for exhibit in exhibits}):
        known = ", ".join(exhibit.name for exhibit in exhibits)
        raise InputError(f"no figure or table is named {', '.join(unknown)}; choose from {known}")
    tables = read_tables(study / "tables")
    folder = study / "figures"
    folder.mkdir(exist_ok=True)
    chosen = [exhibit for exhibit in exhibits if not only or exhibit.name in only]
    write = partial(_write, tables=tables, folder=folder)
    if processes > 1:
        with ProcessPoolExecutor(processes) as pool:
            return list(compress(chosen, pool.map(write, chosen)))
    return list(compress(chosen, map(write, chosen)))


def _write(exhibit: Exhibit, tables: Mapping[str, pd.DataFrame], folder: Path) -> bool:
    """Write an exhibit's files. If it does not apply, remove those of an earlier drawing."""
    stem = folder / exhibit.name
    arguments = exhibit.arguments(tables)
    with house_style():
        made = None if arguments is None else _make(exhibit, arguments, folder.parent)
        if arguments is None or made is None:
            for suffix in SUFFIXES:
                stem.with_suffix(suffix).unlink(missing_ok=True)
            return False
        if exhibit.kind == "table":
            data = made
            write_text(latex(made, exhibit.title), stem.with_suffix(".tex"))
        else:
            given = {name: tables[name] for name in arguments}
            figure, data = made if isinstance(made, tuple) else (made, _stacked(given))
            _save(figure, exhibit.title, stem)
    write_csv(data.reset_index(drop=True), stem.with_suffix(".csv"), float_format="%.8g")
    write_text(f"{exhibit.title}. {exhibit.caption}\n", stem.with_suffix(".txt"))
    return True


def _make(exhibit: Exhibit, arguments: dict[str, pd.DataFrame], study: Path) -> Any:
    try:
        return exhibit.make(**arguments)
    except KeyError as error:
        files = " or ".join(f"{name}.csv" for name in arguments)
        raise InputError(
            f"{study / 'tables'}: {files} lacks {error}, which {exhibit.name} needs. "
            "Delete the file and run the study again."
        ) from error


def write_text(text: str, path: Path) -> None:
    with atomic(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")


def _stacked(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    if len(tables) == 1:
        return next(iter(tables.values()))
    return pd.concat(tables, names=["table"]).reset_index("table")


def _save(figure: Figure, title: str, stem: Path) -> None:
    style.plain_log_labels(figure)
    figure.set_dpi(DPI)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    image = Image.frombytes("RGBA", canvas.get_width_height(), bytes(canvas.buffer_rgba()))
    with atomic(stem.with_suffix(".png")) as scratch:
        # A chart has few colours, and a palette makes its file half the size.
        paletted = image.convert("RGB").quantize(256, Image.Quantize.MEDIANCUT)
        paletted.save(scratch, dpi=(DPI, DPI))
    figure.set_layout_engine(None)  # both formats share the layout just found
    with atomic(stem.with_suffix(".pdf")) as scratch:
        figure.savefig(scratch, metadata={"Title": title, "CreationDate": None})
