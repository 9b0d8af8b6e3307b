"""The components of a network, read so that no attribute is passed over unnoticed."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from intrada.exchange.pypsa.library import Remarks
from intrada.exchange.pypsa.snapshots import Steps

# Attributes of investment and of load flow, which have no bearing on the dispatch of given plants.
NO_BEARING = re.compile(
    r"name|bus\d*|active|type|carrier|control|weight|q_set|[pes]_nom.*|build_year|lifetime"
    r"|capital_cost|overnight_cost|discount_rate|fom_cost|length|terrain_factor|.*_per_period"
    r"|maintenance_.*|cyclic_delay\d*|[xrgb]|num_parallel|model|tap_.*|phase_shift.*|v_ang_.*"
)
COMMITMENT = (
    *("start_up_cost", "shut_down_cost", "stand_by_cost", "min_up_time", "min_down_time"),
    *("up_time_before", "down_time_before", "ramp_limit_start_up", "ramp_limit_shut_down"),
)
AMPLE = 1e6  # MW or MWh, in place of an infinite size


@dataclass
class Source:
    """A network that is being imported."""

    network: Any
    steps: Steps
    lost: Remarks  # stops the import unless it is accepted
    notes: Remarks


class Components:
    """The active components of one kind, or those of them that are named."""

    def __init__(self, source: Source, kind: str, names: pd.Index | None = None) -> None:
        self.source, self.kind = source, kind
        self.store = source.network.components[kind]
        static = self.store.static
        self.static: pd.DataFrame = static[static["active"]] if names is None else static.loc[names]
        self.names = self.static.index

    def only(self, chosen: pd.Series | np.ndarray) -> "Components":
        return Components(self.source, self.kind, self.names[np.asarray(chosen, dtype=bool)])

    def series(self, attribute: str) -> pd.DataFrame:
        """The attribute in each step, whether or not it varies."""
        steps, varying = self.source.steps, self.store.dynamic.get(attribute, pd.DataFrame())
        values = np.full((len(steps.time), len(self.names)), np.nan)
        if attribute in self.static:
            values[:] = self.static[attribute].to_numpy(dtype=float)
        if (varies := self.names.isin(varying.columns)).any():
            values[:, varies] = varying[self.names[varies]].to_numpy(dtype=float)[steps.snapshot]
        return pd.DataFrame(values, steps.time, list(self.names))

    def constant(self, attribute: str, values: pd.DataFrame | None = None) -> pd.Series:
        """One value each, of the attribute or of `values` in its place."""
        values = self.series(attribute) if values is None else values
        varies = (values.max() - values.min() > 1e-9) | (values.isna().any() & values.notna().any())
        self.lose(varies, f"{attribute} cannot vary in time. Its mean is used.")
        return values.mean().where(varies, values.iloc[0])

    def size(self, attribute: str) -> pd.Series:
        """The nominal size, which is the optimal one if the network has been solved."""
        given, best = self.static[attribute], self.static[f"{attribute}_opt"]
        extendable = self.static[f"{attribute}_extendable"]
        if self.source.network.is_solved or (best[extendable] > 0).any():
            return best.where(extendable, given)
        self.lose(
            extendable,
            f"{attribute} is extendable, but Intrada does not invest. Solve the network first, or "
            f"the present {attribute} is used.",
        )
        return given.where(~extendable, np.maximum(given, self.static[f"{attribute}_min"]))

    def curves(self, attribute: str) -> dict[str, pd.DataFrame]:
        """The breakpoints of those whose attribute is piecewise."""
        table = self.store.piecewise.get(attribute, pd.DataFrame())
        names = [] if table.empty else self.names.intersection(table.columns.unique("name"))
        return {name: curve for name in names if len(curve := table[name].dropna())}

    def lose(self, chosen: pd.Series | np.ndarray, text: str) -> None:
        self.source.lost.add(self.kind, self.names[np.asarray(chosen, dtype=bool)], text)

    def note(self, chosen: pd.Series | np.ndarray, text: str) -> None:
        self.source.notes.add(self.kind, self.names[np.asarray(chosen, dtype=bool)], text)

    def lose_all_but(self, *carried: str, curves: bool = False) -> None:
        """List every other input that departs from PyPSA's default."""
        defaults = self.store.defaults
        inputs = defaults.loc[defaults["status"].str.startswith("Input"), "default"]
        for name, default in inputs.items():
            if name in carried or NO_BEARING.fullmatch(name):
                continue
            values = self.static.reindex(columns=[name]).T
            if not self.store.dynamic.get(name, pd.DataFrame()).empty:
                values = self.series(name)
            departs = (values.notna() & (values != default)).any()
            self.lose(departs, f"{name} cannot be expressed. It is left out.")
        if not curves:
            curved = self.names.isin(list(self.curves("marginal_cost")))
            self.lose(curved, "a piecewise marginal_cost cannot be expressed. It is left out.")
