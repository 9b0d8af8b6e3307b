"""The benchmarks of the Benders decomposition, section V of the paper."""

from typing import Annotated, Literal

from pydantic import Field, PositiveInt

from intrada.settings.section import Section


class DecompositionSettings(Section):
    enabled: bool = Field(False, description="add these benchmarks to the default target")
    sample: PositiveInt | Literal["all"] = Field(
        400, description="unit weeks on which the solvers are timed; all: every unit and week"
    )
    marginal_sample: int = Field(
        0, ge=0, description="unit weeks near the margin on which they are timed too; 0: none"
    )
    ramp_sample: int = Field(
        0, ge=0, description="the same for unit days in quarter-hours whose ramps bind; 0: none"
    )
    repeats: int = Field(1, ge=1, description="times that a short solve is timed")
    sensitivity_sample: int = Field(
        40, ge=0, description="unit weeks timed at other values of alpha and beta; 0: none"
    )
    scaling_sample: int = Field(
        12, ge=0, description="models per sample measured at each number of scenarios; 0: none"
    )
    scenario_counts: list[Annotated[int, Field(ge=2, le=2000)]] = Field(
        [5, 20, 50, 100, 200], min_length=1, description="numbers of scenarios to measure at"
    )
    hard_scenario_counts: list[Annotated[int, Field(ge=2, le=2000)]] = Field(
        [5, 20, 50], description="the same for the marginal and the ramp sample"
    )
    seed: int = Field(1, ge=0, description="seed of the samples")
    abs_tol: float = Field(10.0, ge=0, description="absolute tolerance of all solvers, in euros")
    rel_tol: float = Field(0.03, ge=0, description="relative tolerance of all solvers")

    @property
    def sizes(self) -> dict[str, int | Literal["all"]]:
        """The size of each sample that is asked for, by its name."""
        sizes: dict[str, int | Literal["all"]] = {
            "representative": self.sample,
            "marginal": self.marginal_sample,
            "ramps": self.ramp_sample,
        }
        return {name: size for name, size in sizes.items() if size}
