"""A study's report: one HTML file that needs no other file and no network."""

import base64
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from PIL import Image

from intrada import notices
from intrada.report import headline
from intrada.report.draw import DPI, write_text
from intrada.report.exhibits import TOPICS, Exhibit
from intrada.report.explorer.embed import Explorer
from intrada.report.stored import read_tables
from intrada.report.typeset import as_text, holds_numbers, name_and_unit

LARGEST_PAGE = 19_500_000  # bytes
_PIXELS_PER_INCH = 130  # a figure's 8 pt come out at the size of the page's text
_TYPES = {".png": "image/png", ".pdf": "application/pdf", ".csv": "text/csv", ".tex": "text/plain"}
# Topics that a reader may look for, and why a study has nothing on them.
_ABSENT = {
    "flows": "The case has no lines.",
    "benchmarks": "This study ran no benchmarks.",
    "data quality": "The case comes with no record of where its data are from.",
}


def write_page(study: Path, exhibits: Sequence[Exhibit]) -> None:
    """Write `study/report.html` with these exhibits, which are already drawn."""
    tables = read_tables(study / "tables")
    plain = "price_statistics" in tables
    sections = []
    for topic in TOPICS:
        items = [_item(e, tables, study / "figures") for e in exhibits if e.topic == topic]
        note = _ABSENT.get(topic, "") if plain and not items else ""
        if topic == "validation" and plain and tables["price_accuracy"].empty:
            note = "There are no observed prices to compare with."
        if items or note:
            sections.append({"topic": topic, "exhibits": items, "note": note})
    templates = Environment(
        loader=PackageLoader("intrada.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    explorer = Explorer.of(study / "tables", tables)
    render = partial(
        templates.get_template("report.html").render,
        explorer=explorer,
        study=study.resolve().name,
        description=headline.description(tables),
        scope=headline.scope(tables),
        cards=list(headline.cards(tables)),
        notices=list(headline.notices(tables)),
        warnings=headline.warnings(tables, notices.stored(study)),
        sections=sections,
    )
    if explorer:
        explorer.add_series(LARGEST_PAGE - len(render().encode()))
    write_text(render(), study / "report.html")


def _item(exhibit: Exhibit, tables: Mapping[str, pd.DataFrame], folder: Path) -> dict[str, Any]:
    stem = folder / exhibit.name
    suffixes = (".pdf", ".csv") if exhibit.kind == "figure" else (".tex", ".csv")
    item: dict[str, Any] = {
        **vars(exhibit),
        "files": {suffix: _embedded(stem.with_suffix(suffix)) for suffix in suffixes},
    }
    if exhibit.kind == "figure":
        with Image.open(stem.with_suffix(".png")) as image:
            width, height = (round(side * _PIXELS_PER_INCH / DPI) for side in image.size)
        return item | {
            "image": _embedded(stem.with_suffix(".png")),
            "width": width,
            "height": height,
        }
    table = exhibit.make(**(exhibit.arguments(tables) or {}))
    return item | {
        "headings": [name_and_unit(str(heading)) for heading in table.columns],
        "numeric": [holds_numbers(column) for _, column in table.items()],
        "rows": as_text(table),
    }


def _embedded(path: Path) -> str:
    return f"data:{_TYPES[path.suffix]};base64,{base64.b64encode(path.read_bytes()).decode()}"
