"""The part of the results that is kept in the repository, and redrawing from what is stored."""

import hashlib
import re
import shutil
from collections.abc import Sequence
from pathlib import Path

from intrada.errors import InputError
from intrada.files import atomic
from intrada.report.draw import SUFFIXES, draw, write_text
from intrada.report.exhibits import Exhibit
from intrada.report.page import write_page

PUBLISHED = "published"
LARGEST_FILE = 1_000_000  # bytes
_LINKED = re.compile(r"\[CSV\]\(figures/(\w+)\.csv\)")
# This study is about its method, so the tables on its small system stay out.
_EXCERPTS = {"as-published": ("method_*", "convergence", "run_summary", "provenance")}


def publish(results: Path, study: str, processes: int = 1) -> None:
    """Replace a study's published tables, and draw them. A failure leaves the earlier ones."""
    target = results / PUBLISHED / study
    scratch = target.with_name(f".partial-{study}")
    shutil.rmtree(scratch, ignore_errors=True)
    try:
        for names in _EXCERPTS.get(study, ("[!.]*",)):
            _copy(results / study / "tables", scratch / "tables", f"{names}.csv")
        write_text(_index(study, draw(scratch, processes=processes)), scratch / "README.md")
        if large := [
            path for path in sorted(scratch.glob("*/*")) if path.stat().st_size > LARGEST_FILE
        ]:
            raise InputError(
                *(
                    f"{results / study / path.relative_to(scratch)}: is too large to publish. "
                    f"Reduce it to under {LARGEST_FILE:,} bytes."
                    for path in large
                )
            )
        stale = [path for path in _published(target) if not (scratch / path).exists()]
        for path in _published(scratch):
            (target / path).parent.mkdir(parents=True, exist_ok=True)
            (scratch / path).replace(target / path)
        for path in stale:
            (target / path).unlink()
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _published(folder: Path) -> list[Path]:
    """The files that `publish` wrote in a folder, which may hold a user's own as well."""
    index = folder / "README.md"
    names = _LINKED.findall(index.read_text("utf-8")) if index.exists() else []
    figures = [folder / "figures" / f"{name}{suffix}" for name in names for suffix in SUFFIXES]
    found = [*folder.glob("tables/[!.]*.csv"), *figures, index]
    return [path.relative_to(folder) for path in found if path.exists()]


def _copy(source: Path, target: Path, pattern: str) -> None:
    for path in source.glob(pattern):
        with atomic(target / path.name) as scratch:
            shutil.copyfile(path, scratch)


def _index(study: str, exhibits: Sequence[Exhibit]) -> str:
    parts = [
        f"# {study}",
        "Written by `snakemake publish`. `snakemake figures` redraws `figures/` from `tables/`.",
    ]
    for exhibit in exhibits:
        stem = f"figures/{exhibit.name}"
        parts.append(f"## {exhibit.title}")
        if exhibit.kind == "figure":
            parts.append(f"![{exhibit.title}]({stem}.png)")
        typeset = f"[PDF]({stem}.pdf)" if exhibit.kind == "figure" else f"[LaTeX]({stem}.tex)"
        parts.append(f"{exhibit.caption} [CSV]({stem}.csv), {typeset}")
    return "\n\n".join(parts) + "\n"


def stored_studies(results: Path, name: str = "") -> list[Path]:
    """The folders with tables among the results and the published ones; by name, only those."""
    found = [*results.glob("[!.]*/tables"), *results.glob(f"{PUBLISHED}/[!.]*/tables")]
    if name:
        found = [results / name / "tables", results / PUBLISHED / name / "tables"]
    return sorted(tables.parent for tables in found if any(tables.glob("[!.]*.csv")))


def redraw(studies: Sequence[Path], processes: int = 1) -> None:
    """Draw the figures again, and the reports of the studies that are not published copies."""
    drawn: dict[bytes, tuple[Path, list[Exhibit]]] = {}
    for study in studies:
        digest = hashlib.sha256()
        for path in sorted(study.glob("tables/[!.]*.csv")):
            digest.update(path.name.encode() + path.read_bytes())
        # A study and its published copy have the same tables, so one drawing serves both.
        if (key := digest.digest()) in drawn:
            source, exhibits = drawn[key]
            for name in (exhibit.name + suffix for exhibit in exhibits for suffix in SUFFIXES):
                _copy(source / "figures", study / "figures", name)
        else:
            drawn[key] = study, draw(study, processes=processes)
        if study.parent.name != PUBLISHED:
            write_page(study, drawn[key][1])
