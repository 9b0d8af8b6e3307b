"""How the market is cleared."""

from typing import Literal

from pydantic import Field

from intrada.settings.section import Section
from intrada.system import Penalties

UnitSolverName = Literal[
    "dp", "closed", "benders-classic", "benders-single", "benders-multi", "hybrid"
]
Finish = Literal["auto", "always", "never"]

# The settings that the storages' plan depends on, and those that the slices' edges depend on.
PENALTIES = ("unserved_cost", "surplus_cost", "missing_reserve_cost")
PLANNED_BY = ("alpha", "beta", "slice_hours", "exact_prices", "mip_finish", *PENALTIES)
# Starting a job costs a third of what clearing a week does, so a long horizon has a few in each.
MOST_SLICE_JOBS = 18


class BendersSettings(Section):
    gamma: int = Field(3, ge=0, description="iterations above which hybrid turns to closed")
    mip_starts: bool = Field(True, description="start each master from equation (46)")
    cutoffs: bool = Field(True, description="prune each master by the best objective so far")
    max_iterations: int = Field(100, ge=1, description="limit per unit and slice")


class MarketSettings(Section):
    alpha: float = Field(0.8, ge=0, lt=1, description="CVaR averages the worst 1 - alpha")
    beta: float = Field(0.5, ge=0, description="weight of CVaR in a unit's objective")
    slice_hours: int = Field(168, ge=1, description="hours per slice")
    price_method: Literal["proximal", "subgradient"] = Field(
        "proximal", description="how prices are updated; subgradient is the paper's"
    )
    unit_solver: UnitSolverName = Field("dp", description="what schedules a unit at given prices")
    abs_tol: float = Field(10.0, ge=0, description="a unit solver's absolute tolerance, in euros")
    rel_tol: float = Field(0.001, ge=0, description="a unit solver's relative tolerance")
    max_iterations: int = Field(400, ge=1, description="limit on price iterations per slice")
    price_tolerance: float = Field(
        0.05, ge=0, description="mean drift of prices, in €/MWh, below which the iteration stops"
    )
    gap_tolerance: float = Field(
        0.002, ge=0, description="share of expected_cost above lower_bound that a slice may leave"
    )
    exact_prices: Finish = Field(
        "auto", description="end the price iteration exactly; auto does so in a small case"
    )
    mip_finish: Finish = Field(
        "auto", description="end repair with a MIP; auto does so in a small or medium case"
    )
    unserved_cost: float = Field(3000.0, gt=0, description="penalty on unserved energy, in €/MWh")
    surplus_cost: float = Field(500.0, ge=0, description="penalty on surplus energy, in €/MWh")
    missing_reserve_cost: float = Field(
        1000.0, gt=0, description="penalty on missing reserve, in € per MW and hour"
    )
    benders: BendersSettings = BendersSettings()

    @property
    def penalties(self) -> Penalties:
        return Penalties(self.unserved_cost, self.surplus_cost, self.missing_reserve_cost)
