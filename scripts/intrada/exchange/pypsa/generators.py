"""From generators to units, feed-in and steps of curtailment."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from intrada.errors import InputError
from intrada.exchange.pypsa.components import AMPLE, COMMITMENT, Components, Source
from intrada.exchange.pypsa.grid import attached, by_zone
from intrada.exchange.pypsa.library import FEED_IN, FLEXIBLE_LOAD, SURPLUS, UNSERVED
from intrada.system import Penalties
from intrada.tables.problems import suggestion

BOUNDS = ("p_min_pu", "p_max_pu", "p_set", "sign", "marginal_cost", "efficiency", "p_init")
RAMPS = ("ramp_limit_up", "ramp_limit_down")


class _Offers(NamedTuple):
    """What generators inject, in MW, whatever their sign."""

    generators: Components
    zone: pd.Series
    size: pd.Series
    low: pd.DataFrame
    high: pd.DataFrame
    cost: pd.DataFrame

    def only(self, chosen: pd.Series) -> "_Offers":
        generators = self.generators.only(chosen)
        zone, size, low, high, cost = (part[generators.names] for part in self[1:])
        return _Offers(generators, zone, size, low, high, cost)


def read_generators(
    source: Source, zones: pd.Series, load: pd.DataFrame, weather: Mapping[str, str]
) -> dict[str, pd.DataFrame]:
    """The tables that generators fill, with `load` as they change it.

    `weather` names the carriers that become feed-in, each with its column in `forecasts`.
    """
    offers = _offers(attached(source, "Generator", zones, ("bus",)), zones)
    static, penalties = offers.generators.static, Penalties()
    carrier = static["carrier"]
    for name in sorted(set(weather) - set(carrier)):
        known = list(carrier.unique())
        raise InputError(f"no generator has the carrier {name!r}.{suggestion(name, known)}")
    implied = (carrier == UNSERVED) & (offers.cost == penalties.unserved).all()
    implied |= (carrier == SURPLUS) & (offers.cost == -penalties.surplus).all()
    consumes = (offers.low < 0).any()
    dumps = consumes & (offers.cost <= 0).all()
    fed = (carrier.isin([FEED_IN, *weather]) | dumps) & ~implied
    tables = _feed_in(offers.only(fed), zones, weather)
    units = offers.only(~fed & ~implied)
    text = f"costs more than unserved energy, at {penalties.unserved:g} per MWh, and will not run."
    units.generators.note((units.cost > penalties.unserved).all(), text)
    # Consumption that has a value is load which a unit may forgo.
    wanted = (-units.low.min()).clip(lower=0)
    text = "becomes a flexible load, and what it consumes has no value in the expected cost."
    units.generators.note(wanted > 0, text)
    tables |= _units(units._replace(low=units.low + wanted, high=units.high + wanted), wanted > 0)
    tables["load"] += load + wanted.groupby(units.zone).sum().reindex(load.columns, fill_value=0)
    return tables


def _offers(generators: Components, zones: pd.Series) -> _Offers:
    static = generators.static
    sign = static["sign"]
    nominal = generators.size("p_nom").replace(np.inf, AMPLE)
    fixed = generators.series("p_set")
    one, other = (fixed.fillna(generators.series(bound) * nominal) * sign for bound in BOUNDS[:2])
    low, high = one.where(sign > 0, other, axis=1), other.where(sign > 0, one, axis=1)
    cost = generators.series("marginal_cost") / sign
    blank = low.isna().any() | high.isna().any() | cost.isna().any()
    generators.lose(blank, "its limits or its marginal_cost have blanks. They are taken for 0.")
    low, high, cost = (table.fillna(0.0) + 0.0 for table in (low, high, cost))
    both = (low < 0).any() & (high > 0).any()
    generators.lose(both, "a unit cannot both produce and consume. Its consumption is left out.")
    low.loc[:, both], high.loc[:, both] = low.loc[:, both].clip(0), high.loc[:, both].clip(0)
    return _Offers(generators, static["bus"].map(zones), nominal * sign.abs(), low, high, cost)


def _feed_in(
    offers: _Offers, zones: pd.Series, weather: Mapping[str, str]
) -> dict[str, pd.DataFrame]:
    """Each range is a step of curtailment, and the output at its bottom is negative load."""
    generators, zone = offers.generators, offers.zone
    generators.lose_all_but(*BOUNDS, *COMMITMENT)
    free, cost = offers.high - offers.low, -generators.constant("marginal_cost", offers.cost) + 0.0
    feed_in = by_zone(free, zone, zones)
    priced = cost.index[(cost != 0) & free.any()]
    shares = (free[priced] / feed_in[zone[priced]].to_numpy()).fillna(0.0)
    steps = pd.DataFrame({"zone": zone[priced], "share": shares.mean(), "cost": cost[priced]})
    tables = {
        "feed_in": feed_in,
        "load": -by_zone(offers.low, zone, zones),
        "curtailment": steps.reset_index(drop=True).assign(name=list(priced)),
        "curtailment_share": shares.rename(columns=lambda name: f"{zone[name]}:{name}"),
    }
    if weather:
        kind = generators.static["carrier"].map(weather)
        columns = {name: kind.index[kind == name] for name in dict.fromkeys(weather.values())}
        forecasts = {name: by_zone(free[of], zone, zones).stack() for name, of in columns.items()}
        tables["forecasts"] = pd.DataFrame(forecasts).rename_axis(["time", "zone"])
        sizes = {name: offers.size[of].groupby(zone).sum() for name, of in columns.items()}
        installed = pd.DataFrame(sizes).reindex(zones.unique()).fillna(0.0)
        tables["installed"] = installed.rename_axis("zone")
    return tables


def _units(offers: _Offers, flexible: pd.Series) -> dict[str, pd.DataFrame]:
    generators, size, low, high = offers.generators, offers.size, offers.low, offers.high
    static, hours = generators.static, generators.source.steps.hours
    generators.lose_all_but(*BOUNDS, *RAMPS, *COMMITMENT, "committable", curves=True)
    committable = static["committable"] & ~flexible
    generators.lose(
        static["committable"] & flexible, "a consumer has no commitment. It is left out."
    )
    modular = committable & (static["p_nom_mod"] > 0)
    generators.lose(modular, "its modules cannot commit one by one. They become one unit.")
    on = ~committable | ((static["up_time_before"] > 0) & (static["down_time_before"] == 0))
    pending = (static["min_up_time"] - static["up_time_before"]).where(on, 0)
    always = ~committable | (pending >= len(generators.source.network.snapshots))
    p_min = low.min().where(committable, 0.0)
    text = "its least output cannot vary while it may stop. The lowest value is used."
    generators.lose(~always & (low.max() - p_min > 1e-9), text)
    fixed = ~always & (generators.series("p_set") > 0).any()
    generators.lose(fixed, "p_set cannot keep a committable unit on. It may stop.")
    before = (static["p_init"] * static["sign"]).where(on & ~flexible)
    varies = high.max() > high.min()
    p_max = pd.concat([high.max(), p_min, before, size.where(varies & ~flexible)], axis=1).max(
        axis=1
    )
    p_max = p_max.where(~flexible, np.maximum(p_max, size * -static["p_min_pu"].clip(upper=0)))
    up, down = (generators.constant(name) * size for name in RAMPS)
    up, down = up.where(static["sign"] > 0, down), down.where(static["sign"] > 0, up)
    mean_cost, steps = _curves(offers)
    units = pd.DataFrame(
        {
            "zone": offers.zone,
            "technology": static["carrier"],
            "fuel": static.get("fuel", static["carrier"]),
            "p_max": p_max,
            "p_min": p_min,
            "marginal_cost": mean_cost,
            "ramp_up": up / hours,
            "ramp_down": down / hours,
            # Without a commitment, being off is no different from an output of 0.
            "startup_limit": up,
            "shutdown_limit": down,
            "initial_hours": hours,
            "initial_output": before,
            "emission_factor": _emissions(generators),
            "flexible_load": flexible | (static["carrier"] == FLEXIBLE_LOAD),
        }
    )
    committed = _commitment(generators.only(committable), units[committable], size, on, pending)
    units = committed.combine_first(units[~committable]).reindex(units.index)[committed.columns]
    curved = list(generators.curves("marginal_cost"))
    return {
        "units": units.rename_axis("name"),
        "cost_steps": steps,
        "availability": (high / p_max).fillna(1.0),
        "must_run": low.loc[:, always & (low.max() - p_min > 0)],
        "marginal_cost": offers.cost.drop(columns=curved),
    }


def _commitment(
    generators: Components, units: pd.DataFrame, size: pd.Series, on: pd.Series, pending: pd.Series
) -> pd.DataFrame:
    static, hours, names = generators.static, generators.source.steps.hours, generators.names
    size, on = size[names], on[names]
    # A switch that is free only in the first snapshot is how a free first step is exported.
    costs = {name: generators.series(name) for name in ("start_up_cost", "shut_down_cost")}
    start, stop = (table.iloc[min(1, len(table) - 1) :] for table in costs.values())
    waived = [(table.iloc[0] == 0) & (table.iloc[-1] > 0) for table in costs.values()]
    rested = (static["down_time_before"] == 0) | (
        static["down_time_before"] >= static["min_down_time"]
    )
    free = (waived[1] & on & (pending[names] <= 0) & static["p_init"].isna()) | (
        waived[0] & ~on & rested
    )
    start, stop = (
        generators.constant(name, table.where(~free, later.iloc[0], axis=1))
        for (name, table), later in zip(costs.items(), (start, stop), strict=True)
    )
    off_for = static["down_time_before"].where(
        static["down_time_before"] > 0, static["min_down_time"].clip(lower=1)
    )
    units = units.assign(
        no_load_cost=generators.constant("stand_by_cost"),
        start_cost_hot=start,
        stop_cost=stop,
        min_up=static["min_up_time"] * hours,
        min_down=static["min_down_time"] * hours,
        startup_limit=static["ramp_limit_start_up"] * size,
        shutdown_limit=static["ramp_limit_shut_down"] * size,
        initial_hours=static["up_time_before"].where(on, -off_for).mask(free, 0) * hours,
    )
    generators.note(
        has_ramp_floor(units, size, hours),
        "PyPSA's ramps also set a least output after a start or before a stop, since "
        "ramp_limit_start_up or ramp_limit_shut_down is far above them. Intrada's do not.",
    )
    return units


def has_ramp_floor(units: pd.DataFrame, size: pd.Series, hours: float) -> pd.Series:
    """Before a stop PyPSA demands the start-up limit less one ramp, and after a start likewise."""
    floors = [
        np.fmin(units[limit], size) - np.fmin(units[ramp] * hours, size)
        for limit, ramp in (("startup_limit", "ramp_up"), ("shutdown_limit", "ramp_down"))
    ]
    return pd.Series(np.maximum(*floors) > units["p_min"] + 1e-6, units.index)


def _curves(offers: _Offers) -> tuple[pd.Series, pd.DataFrame]:
    """The marginal cost at no output, and the steps above it."""
    first = offers.cost.mean().where(offers.cost.max() > offers.cost.min(), offers.cost.iloc[0])
    rows, falling = [], []
    for name, curve in offers.generators.curves("marginal_cost").items():
        slopes = curve["marginal_cost"].to_numpy()[1:]  # each holds up to its breakpoint
        falling += [name] if (np.diff(slopes) < 0).any() else []
        first[name], rises = slopes[0], np.diff(np.maximum.accumulate(slopes))
        above = curve["p_pu"].to_numpy()[1:-1] * offers.size[name]
        rows += [(name, *step) for step in zip(above, rises, strict=True)]
    text = "its marginal_cost falls, but a cost curve must be convex. It stays at its highest."
    offers.generators.lose(first.index.isin(falling), text)
    return first, pd.DataFrame(rows, columns=["name", "above", "extra_cost"])


def _emissions(generators: Components) -> pd.Series:
    carriers = generators.source.network.carriers["co2_emissions"]
    burnt = generators.static["carrier"].map(carriers) / generators.series("efficiency").mean()
    stated = generators.static.reindex(columns=["emission_factor"])["emission_factor"]
    factors: pd.Series = stated.fillna(burnt.replace(np.inf, np.nan))
    return factors
