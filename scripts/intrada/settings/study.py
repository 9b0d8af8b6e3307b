"""All settings of one study."""

from typing import Any

from pydantic import Field, field_validator

from intrada.errors import InputError
from intrada.settings.benchmark import BenchmarkSettings
from intrada.settings.decomposition import DecompositionSettings
from intrada.settings.entsoe import EntsoeSettings
from intrada.settings.inputs import InputSettings
from intrada.settings.market import MarketSettings
from intrada.settings.scenarios import ScenarioSettings
from intrada.settings.section import Section
from intrada.settings.whatif import WhatIfSettings
from intrada.tables.conventions import Conventions


class StudySettings(Section):
    description: str = Field("", description="one line on what the study is for")
    case: str | None = Field(None, description="a case folder to use in place of built inputs")
    timezone: str | None = Field(None, description="time zone of that case's times without offset")
    mirror: str | None = Field(
        None, description="folder or base URL that stands in for GitHub's raw file host"
    )
    inputs: InputSettings = InputSettings()
    scenarios: ScenarioSettings = ScenarioSettings()
    whatif: WhatIfSettings = WhatIfSettings()
    entsoe: EntsoeSettings = EntsoeSettings()
    market: MarketSettings = MarketSettings()
    decomposition: DecompositionSettings = DecompositionSettings()
    benchmark: BenchmarkSettings = BenchmarkSettings()
    variants: dict[str, dict[str, Any]] = Field(
        {}, description="settings by label; each makes the study NAME/variants/LABEL"
    )

    @field_validator("timezone")
    @classmethod
    def _timezone_exists(cls, timezone: str | None) -> str | None:
        try:
            Conventions(timezone=timezone or None)
        except InputError as error:
            raise ValueError(str(error).removeprefix("timezone: ")) from None
        return timezone
