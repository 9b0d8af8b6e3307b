"""The small tables of a study, read as they were written."""

from pathlib import Path

import pandas as pd

from intrada.errors import InputError
from intrada.tables.names import unescape

# These hold names, which stay text even if all of them look like numbers.
NAME_COLUMNS = (
    *("zone", "from_zone", "to_zone", "name", "unit", "technology", "fuel", "source"),
    *("label", "variant", "scenario", "period", "note", "run", "warnings"),
)


def read_tables(folder: Path) -> dict[str, pd.DataFrame]:
    """Every table of a folder, by the name of its file."""
    paths = sorted(folder.glob("[!.]*.csv"))
    if not paths:
        raise InputError(f"{folder}: holds no tables. Run the study first.")
    return {path.stem: read_stored(path) for path in paths}


def read_stored(path: Path) -> pd.DataFrame:
    try:
        table = pd.read_csv(
            path, dtype=dict.fromkeys(NAME_COLUMNS, "str"), keep_default_na=False, na_values=[""]
        )
    except pd.errors.EmptyDataError:
        return pd.DataFrame()
    except (pd.errors.ParserError, UnicodeDecodeError) as error:
        raise InputError(
            f"{path}: is damaged ({str(error).strip()}). Delete it and run the study again."
        ) from None
    for name in table.select_dtypes("str"):
        table[name] = table[name].map(unescape, na_action="ignore").astype("str")
    return table.rename(columns=unescape)
