"""What is on record about a study's runs: totals, tolerances, audits, settings and versions."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from intrada.result.read import Result

_TOTALS = (
    *("expected_cost", "lower_bound", "gap", "lost_opportunity_cost", "unserved_energy"),
    *("thermal_units", "storages", "zones", "scenarios", "hours", "first_hour", "slices"),
)


def run_summary(runs: Mapping[str, Result]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "run": name,
            **{key: result.summary[key] for key in _TOTALS},
            "slices_missing_tolerance": len(result.summary["slices_missing_tolerance"]),
            "intraday_zones": len(result.summary["intraday_zones"]),
            "step_minutes": round(60 * result.step_hours),
            "missing_reserve": result.summary.get("missing_reserve", 0.0),
            "warnings": "\n".join(result.warnings),
        }
        for name, result in runs.items()
    )


def slice_summary(runs: Mapping[str, Result]) -> pd.DataFrame:
    """A slice misses its tolerance if its prices had not settled or its gap is too wide."""
    tables = {}
    for name, result in runs.items():
        slices = result.slices
        tables[name] = slices[["slice", "time", "hours", "gap", "unserved_energy"]].assign(
            iterations=slices.get("iterations"),
            gap_tolerance=result.summary["settings"].get("gap_tolerance"),
            prices_settled=slices.get("converged", 1) != 0,
            missed=slices["slice"].isin(result.summary["slices_missing_tolerance"]),
        )
    return pd.concat(tables, names=["run"]).reset_index("run").reset_index(drop=True)


def audit_checks(runs: Mapping[str, Result]) -> pd.DataFrame:
    return pd.DataFrame(
        {"run": name, **check}
        for name, result in runs.items()
        for check in json.loads((result.folder / "audit.json").read_text("utf-8"))["checks"]
    )


def provenance(runs: Mapping[str, Result], settings: Mapping[str, Any]) -> pd.DataFrame:
    """The study's settings, and the versions and case files that its runs name.

    A case file is listed per run only where the runs' files differ.
    """
    rows = [("setting", key, value) for key, value in _flat(settings)]
    for kind, field in (("version", "versions"), ("sha256", "input_hashes")):
        stated = pd.DataFrame({name: result.summary[field] for name, result in runs.items()})
        for key, values in stated.iterrows():
            if values.nunique(dropna=False) == 1:
                rows.append((kind, str(key), values.iloc[0]))
            else:
                rows += [(kind, f"{key} ({run})", value) for run, value in values.dropna().items()]
    return pd.DataFrame(rows, columns=["kind", "name", "note"])


def _flat(tree: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in tree.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.")
        elif value not in (None, [], ""):
            yield (
                prefix + key,
                value if isinstance(value, str) else json.dumps(value, ensure_ascii=False),
            )
