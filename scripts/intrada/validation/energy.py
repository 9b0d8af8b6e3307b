"""Generation and trade of a run, and how they compare with the statistics."""

from collections.abc import Mapping

import pandas as pd

from intrada.case.model import Case
from intrada.inputs.steps import steps_per_hour
from intrada.result.read import Result

MWH_PER_TWH = 1e6
_HOURLY_UP_TO = 15 * 24
_FULL = 1e-3  # MW below capacity at which a line counts as congested


def expected(result: Result, quantity: str) -> pd.DataFrame:
    """Physical values by step: the mean over scenarios where there are any, else day-ahead."""
    table = result.table(f"{quantity}_day_ahead")
    traded = result.table(f"{quantity}_intraday")
    if len(traded.columns):
        weight = traded.index.get_level_values("scenario").map(result.summary["probabilities"])
        table[traded.columns] = traded.mul(weight.to_numpy(float), axis=0).groupby("time").sum()
    return table


def dispatch(case: Case, result: Result, zone: str, timezone: str) -> pd.DataFrame:
    """Expected MW by source in one zone: hourly for a short study, else as means of 24 hours."""
    flow = expected(result, "flow")
    inward, outward = (
        case.lines.index[case.lines[end] == zone] for end in ("to_zone", "from_zone")
    )
    sources = result.generation.xs(zone, level="zone").assign(
        net_imports=flow[inward].sum(axis=1) - flow[outward].sum(axis=1),
        unserved=expected(result, "unserved")[zone],
        surplus=-expected(result, "surplus")[zone],
    )
    table = sources.loc[:, sources.abs().max() > 1e-6].add_suffix("_mw")
    consumers = case.units["flexible_load"] & (case.units["zone"] == zone)
    table["load"] = case.load[zone] - case.units.loc[consumers, "p_max"].sum()
    hours = 1 if len(table) * case.step_hours <= _HOURLY_UP_TO else 24
    table = table.resample(f"{hours}h", origin="start").mean().tz_convert(timezone)
    return table.round(3).reset_index().assign(zone=zone, hours=hours, timezone=timezone)


def energy_mix(result: Result) -> pd.DataFrame:
    totals = result.generation.groupby("zone", sort=False).sum().rename_axis(columns="source")
    totals /= steps_per_hour(pd.DatetimeIndex(result.prices_day_ahead.index))
    rows = totals.stack().rename("energy_mwh").reset_index()
    return rows[rows["energy_mwh"].abs() > 1e-6]


def flows(case: Case, result: Result) -> pd.DataFrame:
    """Each line's expected energy, and the share of hours in which it is full day-ahead."""
    lines = case.lines
    ahead = result.table("flow_day_ahead")[lines.index]
    capacity = case.capacity.reindex(columns=lines.index).astype(float).fillna(lines["capacity"])
    full = (ahead >= capacity - _FULL) & (capacity > _FULL)
    return (
        lines[["from_zone", "to_zone"]]
        .assign(
            energy_mwh=expected(result, "flow").sum() * case.step_hours,
            congested_share=full.mean(),
        )
        .reset_index(drop=True)
    )


def _beside(statistics: pd.Series, simulated: Mapping[str, pd.Series]) -> pd.DataFrame:
    table = pd.DataFrame({"observed_mwh": statistics * MWH_PER_TWH})
    for run, values in simulated.items():
        table[f"{run}_mwh"] = values.reindex(table.index, fill_value=0.0)
    return table


def generation_check(
    runs: Mapping[str, Result], statistics: pd.DataFrame, focus: str
) -> pd.DataFrame:
    """A row per zone and fuel of the statistics, the focus zone's first."""
    rows = statistics[statistics["zone"].isin(runs["stochastic"].zones.index)].dropna()
    rows = rows.sort_values("twh", ascending=False, kind="stable")
    rows = rows.sort_values("zone", key=lambda zones: zones.mask(zones == focus, ""), kind="stable")
    mix = {
        run: energy_mix(result).set_index(["zone", "source"])["energy_mwh"]
        for run, result in runs.items()
    }
    table = _beside(rows.set_index(["zone", "fuel"])["twh"], mix)
    observed = table["observed_mwh"]
    return table.assign(
        deviation=table["stochastic_mwh"] / observed.where(observed > 0) - 1
    ).reset_index()


def net_exports_check(runs: Mapping[str, Result], statistics: pd.DataFrame) -> pd.DataFrame:
    rows = statistics[statistics["zone"].isin(runs["stochastic"].zones.index)].dropna()
    exports = {run: result.zones["net_exports"] for run, result in runs.items()}
    return _beside(rows.set_index("zone")["twh"], exports).reset_index()


def exchange_check(case: Case, runs: Mapping[str, Result], scheduled: pd.DataFrame) -> pd.DataFrame:
    """Net exchange on each border of `scheduled`, which has a `line` and its `twh`."""
    net = {}
    for run, result in runs.items() if len(scheduled) else ():
        carried = expected(result, "flow").sum() * case.step_hours
        back = carried.rename(lambda line: ">".join(reversed(line.split(">"))))
        net[run] = carried.sub(back, fill_value=0.0)
    return _beside(scheduled.set_index("line")["twh"], net).reset_index()
