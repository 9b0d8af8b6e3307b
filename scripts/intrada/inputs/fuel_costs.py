"""What a unit's fuel and CO2 cost. A study's units and those that a what-if adds share this."""

import numpy as np
import pandas as pd

from intrada.case.model import STARTS


def fuel_costs(
    units: pd.DataFrame, prices: pd.DataFrame, delivery: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The part of the units' costs that is fuel and CO2, and their marginal cost by time.

    A case has one no-load and start cost per unit, so these take the period's mean fuel price.
    The marginal cost makes up the difference, which keeps the cost at full load right at all times.

    Args:
        units: `zone`, `fuel`, `p_max` and the columns of the table `unit_fuel`.
        prices: By time, €/MWh for each fuel at the hub, and `co2` in €/t.
        delivery: By zone, what a plant pays above `prices`; 0 where a row or column is absent.

    Returns:
        The cost columns of a case's units, and the marginal cost of those for which it varies.
    """
    changes = prices.ne(prices.shift()).any(axis=1).to_numpy()
    spell = np.cumsum(changes) - 1
    extra = delivery.reindex(index=units["zone"], columns=prices.columns).fillna(0.0).to_numpy()
    own = extra[np.arange(len(units)), prices.columns.get_indexer(pd.Index(units["fuel"]))]
    carbon = prices.loc[changes, ["co2"]].to_numpy() + extra[:, list(prices).index("co2")]
    heat = prices.loc[changes, list(units["fuel"])].to_numpy() + own
    heat = heat + carbon * units["fuel_emissions"].to_numpy()
    mean = np.bincount(spell) @ heat / len(spell)
    no_load_rate = (units["no_load_fuel"] / units["p_max"]).where(units["p_max"] > 0, 0.0)
    marginal = heat * units["heat_rate"].to_numpy() + (heat - mean) * no_load_rate.to_numpy()
    burnt = {"marginal_cost": "heat_rate", "no_load_cost": "no_load_fuel"}
    burnt |= {f"start_cost_{start}": f"start_fuel_{start}" for start in STARTS}
    table = pd.DataFrame({cost: units[fuel] * mean for cost, fuel in burnt.items()})
    varies = np.ptp(marginal, axis=0) > 0
    return table, pd.DataFrame(marginal[:, varies][spell], prices.index, units.index[varies])


def fuel_emissions(units: pd.DataFrame) -> pd.DataFrame:
    """The emission columns of a case's `units`, from their columns of the table `unit_fuel`."""
    burnt = {"emission_factor": "heat_rate", "no_load_emissions": "no_load_fuel"}
    burnt |= {f"start_emissions_{start}": f"start_fuel_{start}" for start in STARTS}
    factor = units["fuel_emissions"]
    return pd.DataFrame({emitted: units[fuel] * factor for emitted, fuel in burnt.items()})
