"""What answers before load is shed: consumers that stop, and plants that wait for rare hours."""

import pandas as pd

# Share of a zone's peak load, and €/MWh.
DEMAND_RESPONSE = ((0.02, 250.0), (0.03, 400.0), (0.05, 800.0))


def demand_response(peak_load: pd.Series) -> pd.DataFrame:
    """Rows of a case's `units`, for the zones of `peak_load`."""
    rows = {
        f"{zone} demand response {number}": (zone, round(share * peak), cost)
        for zone, peak in peak_load.items()
        for number, (share, cost) in enumerate(DEMAND_RESPONSE, 1)
    }
    units = pd.DataFrame.from_dict(rows, orient="index", columns=["zone", "p_max", "marginal_cost"])
    return units.assign(technology="demand_response", fuel="demand_response", intraday_start=True)
