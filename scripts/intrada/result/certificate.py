"""The certificate of the lower bound, as tables in euros."""

import numpy as np
import pandas as pd

from intrada.case.model import Case
from intrada.errors import SolverError
from intrada.result.outcome import Certificate

PRODUCTS = ("energy", "reserve_up", "reserve_down")


def certificate_tables(
    case: Case, certificate: Certificate | None, forgone_value: float
) -> dict[str, pd.DataFrame]:
    """The tables by file name. Without a certificate they have no rows.

    The solvers count what flexible loads forgo as a cost, and the result does not. One more term
    therefore takes it out of the bound.
    """
    scenarios = list(case.scenarios.index)
    traded = case.storages.index[case.storages["zone"].isin(case.intraday_zones)]
    nodes = [
        (zone, scenario)
        for zone in case.zones
        for scenario in (scenarios if zone in case.intraday_zones else [""])
    ]
    terms: list[tuple[str, str, float]] = []
    prices = _rows(case.time[:0], "zone", []).assign(**dict.fromkeys(PRODUCTS, 0.0))
    levels = _rows(case.time[:0], "storage", []).assign(price=0.0)
    if certificate is not None:
        for kind, names, values in (
            ("unit", case.units.index, certificate.units),
            ("storage", case.storages.index, certificate.storages),
            ("line", case.lines.index, certificate.lines),
            ("zone", case.zones, certificate.zones),
        ):
            terms += [(kind, n, x) for n, x in zip(names, case.step_hours * values, strict=True)]
        if case.units["flexible_load"].any():
            terms.append(("forgone_value", "flexible loads", 0.0 - forgone_value))
        if wrong := [f"{kind} {name}" for kind, name, term in terms if not np.isfinite(term)]:
            raise SolverError(f"The lower bound's term for the {wrong[0]} is not a number.")
        prices = _rows(case.time, "zone", nodes).assign(
            **{name: np.ravel(getattr(certificate, name)) for name in PRODUCTS}
        )
        paths = [(name, scenario) for name in traded for scenario in scenarios]
        levels = _rows(case.time[certificate.edges], "storage", paths).assign(
            price=np.ravel(certificate.level_price)
        )
    return {
        "certificate.csv": pd.DataFrame(terms, columns=["kind", "name", "term"]),
        "certificate_prices.parquet": prices,
        "certificate_levels.parquet": levels,
    }


def _rows(time: pd.DatetimeIndex, key: str, series: list[tuple[str, str]]) -> pd.DataFrame:
    labels = pd.DataFrame(series, columns=[key, "scenario"], dtype="str")
    return labels.merge(pd.DataFrame({"time": time}), how="cross")
