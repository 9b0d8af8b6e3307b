"""The speed benchmark. Its weeks are the variants of the study `benchmark`."""

from pydantic import Field

from intrada.settings.section import Section


class BenchmarkSettings(Section):
    year: str = Field("europe-2024", description="the study whose stochastic run is judged")
    mip_seconds: float = Field(300.0, gt=0, description="time limit of the closed system MIP")
    pypsa_seconds: float = Field(
        300.0, gt=0, description="time limit of each call of HiGHS under PyPSA"
    )
    pglib_case: str = Field("ferc/2015-01-01_lw", description="an instance of PGLib-UC")
    unit_sample: int = Field(
        200,
        ge=1,
        description="units and weeks on which dp meets closed; the hard samples have a quarter",
    )
    small_cases: int = Field(200, ge=1, description="seeded cases of the target benchmark_small")
    seed: int = Field(
        1, ge=0, description="seed of the samples of units, and of the first small case"
    )
