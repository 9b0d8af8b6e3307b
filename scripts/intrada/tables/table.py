"""A table as it was given, and the conversion of its columns with every problem noted."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC

import numpy as np
import pandas as pd
from pandas.api.types import is_datetime64_any_dtype, is_numeric_dtype

from intrada.errors import InputError
from intrada.system import Flags, Floats
from intrada.tables import numbers, times
from intrada.tables.conventions import UNSTATED, Conventions
from intrada.tables.names import as_name, respell, unescape
from intrada.tables.problems import Problems, quoted

TRUTH = {"true": True, "yes": True, "wahr": True, "1": True, "1.0": True, "1,0": True}
TRUTH |= {"false": False, "no": False, "falsch": False, "0": False, "0.0": False, "0,0": False}
FEW = 200  # rows, below which converting each cell is quicker than finding the distinct ones
NO_VALUE = ["nan", "n/a", "na", "n.a.", "null", "none"]


@dataclass
class Table:
    label: str  # the file, for messages
    cells: pd.DataFrame  # indexed by the row's number in the file
    problems: Problems
    conventions: Conventions = UNSTATED
    delimiter: str | None = None  # None unless the cells come from a text file

    def __post_init__(self) -> None:
        self.rename([self._name(name) for name in self.columns])
        self._drop_unnamed()

    @classmethod
    def of_frame(
        cls,
        label: str,
        frame: pd.DataFrame | pd.Series,
        problems: Problems,
        conventions: Conventions = UNSTATED,
    ) -> "Table":
        """A named index counts as columns, and so does an index of times."""
        cells = pd.DataFrame(frame)
        if isinstance(cells.index, pd.DatetimeIndex) and cells.index.name is None:
            cells = cells.rename_axis("time")
        keys = [key for key in cells.index.names if key is not None and key not in cells.columns]
        rows = pd.RangeIndex(1, len(cells) + 1)
        index = pd.DataFrame({key: cells.index.get_level_values(key) for key in keys}, rows)
        cells = cells.set_axis(rows)
        return cls(
            label, pd.concat([index, cells], axis=1) if keys else cells, problems, conventions
        )

    def __len__(self) -> int:
        return len(self.cells)

    @property
    def columns(self) -> list[str]:
        return self.cells.columns.tolist()

    def rename(self, headers: list[str]) -> None:
        if headers != self.columns:
            self.cells = self.cells.set_axis(headers, axis=1)

    def expect(self, required: Sequence[str], optional: Iterable[str] = ()) -> None:
        """Respell the headers as these names. Raises if one is missing or repeated."""
        self.rename(respell(self.columns, [*required, *optional]))
        found = ", ".join(map(quoted, self.columns[:8])) + (", ..." if self.columns[8:] else "")
        problems = [
            f"{self.label}: the column {name!r} is missing. The header has {found or 'no names'}."
            for name in required
            if name not in self.cells.columns
        ] + [
            f"{self.label}: the column {quoted(name)} appears {count} times. Keep one."
            for name, count in Counter(self.columns).items()
            if count > 1
        ]
        if problems:
            raise InputError(*problems)

    def place(self, position: int, column: str) -> str:
        row = f"row {self.cells.index[position]}"
        key = next((key for key in ("name", "time") if key in self.cells.columns), column)
        if key != column and (name := self._name(self.cells[key].iloc[position])):
            row += f" ({quoted(name)})"
        return f"{self.label}, column {quoted(column)}, {row}"

    def refuse(self, bad: Flags | pd.Series, columns: str | Sequence[str], why: str) -> None:
        """Note a problem for each marked cell. `why` continues a sentence about its content."""
        names = [columns] if isinstance(columns, str) else columns
        marked = np.asarray(bad, dtype=bool).reshape(len(self), len(names))
        if count := int(marked.sum()):
            self.problems.add_each(
                self.label,
                count,
                (
                    f"{self.place(row, names[column])}: {self._content(row, names[column])} {why}"
                    for column in np.flatnonzero(marked.any(axis=0)).tolist()
                    for row in np.flatnonzero(marked[:, column]).tolist()
                ),
            )

    def text(self, column: str) -> pd.Series:
        """The column as text, empty where it is blank or absent."""
        if column not in self.cells.columns:
            return pd.Series("", self.cells.index, dtype="str")
        cells = self.cells[column]
        if len(cells) < FEW:
            return pd.Series([self._name(cell) for cell in cells.tolist()], cells.index, "str")
        codes, values = pd.factorize(cells, use_na_sentinel=False)
        names = np.array([self._name(value) for value in values], dtype=object)
        return pd.Series(names[codes], self.cells.index, dtype="str")

    def flags(self, column: str) -> pd.Series:
        """True or false; a blank is false."""
        if column not in self.cells.columns:
            return pd.Series(False, self.cells.index)
        words = self.text(column).str.lower()
        self.refuse(~words.isin([*TRUTH, *NO_VALUE, ""]), column, "is neither true nor false.")
        return words.isin([word for word, value in TRUTH.items() if value])

    def numbers(
        self, columns: Sequence[str], needed: Iterable[str] = (), optional: Iterable[str] = ()
    ) -> Floats:
        """(row, column), NaN where blank or refused.

        The `needed` columns may have no blanks. In the `optional` ones, `n/a` or `NaN` is a blank.
        """
        chosen = self.cells[list(columns)]
        written = np.array([kind.kind not in "iuf" for kind in chosen.dtypes], dtype=bool)
        wrong = np.zeros(chosen.shape, dtype=bool, order="F")
        if not written.any():
            values = chosen.to_numpy(dtype=np.float64, na_value=np.nan, copy=True)
        else:
            values = np.empty(chosen.shape, order="F")
            values[:, ~written] = chosen.loc[:, ~written].to_numpy(np.float64, na_value=np.nan)
            values[:, written], wrong[:, written] = self._parse(chosen.loc[:, written])
            for at in np.flatnonzero(wrong.any(axis=0) & chosen.columns.isin(list(optional))):
                wrong[:, at] &= ~self.text(columns[int(at)]).str.lower().isin(NO_VALUE).to_numpy()
            self.refuse(wrong, columns, "is not a number. Write digits only, without a unit.")
        if (must := pd.Index(columns).isin(list(needed))).any():
            self.refuse(np.isnan(values) & ~wrong & must, columns, "needs a number.")
        return values

    def inferred(self, column: str) -> pd.Series:
        """Numbers if every cell is a plain one, else text. Codes such as 007 stay text."""
        if is_numeric_dtype(self.cells[column]):
            return self.cells[column]
        cells = self.text(column)
        values, wrong = numbers.parse(cells, "comma" if self.delimiter == ";" else "point")
        codes = cells.str.fullmatch(r"0\d+|\d{16,}").any()
        if wrong.any() or codes or (self.delimiter == ";" and cells.str.contains(r"\.").any()):
            return cells
        return cells if (cells == "").all() else pd.Series(values, cells.index)

    def times(self, column: str = "time", series: pd.Series | None = None) -> pd.DatetimeIndex:
        """UTC, and NaT where refused. Times may repeat once for each label in `series`."""
        try:
            clock, is_local = self._clock(column)
            self.refuse(clock.isna(), column, "is not a time. Write it as 2018-01-31T23:00+01:00.")
            utc = clock.tz_localize("UTC")
            if is_local.any():
                labels = np.zeros(len(self)) if series is None else pd.factorize(series)[0]
                utc = utc.where(~is_local, self._localise(column, clock.where(is_local), labels))
        except times.AmbiguousTime as error:
            self.problems.add(f"{self.place(error.position, column)}: {error}")
            utc = pd.DatetimeIndex([pd.NaT] * len(self), tz="UTC")
        return utc.as_unit("us").rename(column)

    def _clock(self, column: str) -> tuple[pd.DatetimeIndex, Flags]:
        """Times without a zone, and which of them are local. The others are UTC."""
        if is_datetime64_any_dtype(self.cells[column]):
            given = pd.DatetimeIndex(self.cells[column])
            clock = given if given.tz is None else given.tz_convert(None)
            return clock, given.notna() & (given.tz is None)
        if (utc := times.parse_plain(self.cells[column])) is not None:
            return utc, np.zeros(len(self), dtype=bool)
        codes, cells = pd.factorize(self.text(column))
        try:
            parsed = times.parse_all(list(cells), self.conventions.date_order)
        except times.AmbiguousTime as error:
            error.position = int(np.argmax(codes == error.position))
            raise
        local = np.array([bool(time and not time.tzinfo) for time in parsed], dtype=bool)
        plain = [t.astimezone(UTC).replace(tzinfo=None) if t and t.tzinfo else t for t in parsed]
        return pd.DatetimeIndex(plain, dtype="datetime64[us]")[codes], local[codes]

    def _localise(
        self, column: str, local: pd.DatetimeIndex, labels: np.ndarray
    ) -> pd.DatetimeIndex:
        zone = self.conventions.timezone
        if zone is None:
            first = int(np.argmax(local.notna()))
            raise times.AmbiguousTime(
                first,
                f"{self._content(first, column)} has no UTC offset, so its time zone is unknown. "
                "Write the offset, or name the zone with --timezone, or as "
                "`timezone: Europe/Berlin` in a case.yaml beside the file.",
            )
        utc = times.localise(local, zone, labels)
        why = f"does not exist in {zone}, where the clocks skip it. Is the time zone right?"
        self.refuse(utc.isna() & local.notna(), column, why)
        return utc

    def _parse(self, written: pd.DataFrame) -> tuple[Floats, Flags]:
        """Columns of text are read together, since they share one decimal mark."""
        cells = numbers.stack(written)
        stated = self.conventions.decimal if self.delimiter else None
        # Semicolons come from the countries that write decimal commas.
        usual = stated or ("comma" if self.delimiter == ";" else "point")
        values = numbers.parse_plain(cells) if usual == "point" else None
        wrong = np.zeros(len(cells), dtype=bool)
        if values is None:
            values, wrong = numbers.parse(cells, stated or self._decimal(cells, written, usual))
        return values.reshape(written.shape, order="F"), wrong.reshape(written.shape, order="F")

    def _decimal(self, cells: pd.Series, written: pd.DataFrame, usual: str) -> str:
        cells = numbers.tidy(cells)
        unclear = cells.str.fullmatch(numbers.EITHER)
        proven = numbers.proven_marks(cells[~unclear])
        if len(proven) == 1:
            return proven[0]
        # If both are proven, the cells with the unusual mark are refused one by one.
        other = numbers.MARKS[usual][1]
        if (doubtful := unclear & cells.str.contains(other, regex=False)).any():
            column, row = divmod(int(np.argmax(doubtful)), len(self))
            name = written.columns[column]
            raise InputError(
                f"{self.place(row, name)}: {self._content(row, name)} is ambiguous: {other!r} may "
                "mark decimals or thousands. State `decimal: point` or `comma` in case.yaml."
            )
        return usual

    def _name(self, value: object) -> str:
        return unescape(as_name(value)) if self.delimiter else as_name(value)

    def _content(self, position: int, column: str) -> str:
        cell = as_name(self.cells[column].iloc[position]) if column in self.cells.columns else ""
        return quoted(cell) if cell else "the blank cell"

    def _drop_unnamed(self) -> None:
        """Leave out empty margins, and the row numbers that pandas and R write."""
        unnamed = [at for at, name in enumerate(self.columns) if not name]
        for at in unnamed:
            cells = [as_name(cell) for cell in self.cells.iloc[:, at]]
            if any(cells) and not (at == 0 and all(cell.isdigit() for cell in cells)):
                raise InputError(
                    f"{self.label}: column {at + 1} has values but no header. Name it."
                )
        if unnamed:
            self.cells = self.cells.loc[:, self.cells.columns != ""]
