"""What answers before load is shed: consumers that stop, or start generators of their own."""

import pandas as pd

# Share of a zone's peak load, and its bid as a multiple of a combined cycle's cost.
DEMAND_RESPONSE = ((0.015, 2.0), (0.02, 2.8), (0.025, 4.5), (0.04, 8.0))


def demand_response(peak_load: pd.Series, reference: pd.Series) -> dict[str, pd.DataFrame]:
    """`units` and `marginal_cost` for the zones of `peak_load`, in the hours of `reference`."""
    rows, cost = {}, {}
    for zone, peak in peak_load.items():
        for number, (share, multiple) in enumerate(DEMAND_RESPONSE, 1):
            name = f"{zone} demand response {number}"
            cost[name] = (multiple * reference).round()
            rows[name] = (zone, round(share * peak), round(cost[name].mean()))
    units = pd.DataFrame.from_dict(rows, orient="index", columns=["zone", "p_max", "marginal_cost"])
    kind = "demand_response"
    return {
        "units": units.assign(technology=kind, fuel=kind, intraday_start=True),
        "marginal_cost": pd.DataFrame(cost, reference.index),
    }
