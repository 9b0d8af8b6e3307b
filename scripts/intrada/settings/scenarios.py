"""How forecast errors are drawn."""

from typing import Annotated, Literal

from pydantic import Field

from intrada.settings.section import Section


class ScenarioSettings(Section):
    zones: list[str] | Literal["all"] | None = Field(
        None, description="zones with an intraday market, or all; unset: DE, AT, CH, or the largest"
    )
    count: int = Field(20, ge=2, le=2000, description="scenarios after reduction")
    paths: int = Field(
        1000, ge=100, le=20_000, description="paths simulated; at least ten per scenario are used"
    )
    seed: int = Field(1, ge=0, description="seed of all random draws")
    zone_correlation: Annotated[float, Field(ge=0, le=1)] | Literal["fitted"] = Field(
        0.0,
        description="correlation of the shocks to any two intraday zones; "
        "fitted: that of each pair's forecast history",
    )

    @property
    def common_correlation(self) -> float:
        return 0.0 if self.zone_correlation == "fitted" else self.zone_correlation
