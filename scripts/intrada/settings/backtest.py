"""What `schedule` may know and promise, when it looks back on prices that were observed."""

from pydantic import Field

from intrada.settings.section import Section


class BackTestSettings(Section):
    deliverable: bool = Field(
        False, description="sell day-ahead only the schedule that is best at day-ahead prices"
    )
    foresight_hours: int | None = Field(
        None, ge=24, description="plan day by day, knowing this many hours of day-ahead prices"
    )
