"""What all sections of the config have in common."""

from pydantic import BaseModel, ConfigDict


class Section(BaseModel):
    """A misspelt key is an error, and settings never change once read."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)
