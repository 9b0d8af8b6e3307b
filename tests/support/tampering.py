"""Changing a stored result by hand, and asking where the audit objects."""

import json

import pandas as pd

from intrada.audit.run import audit
from intrada.result.read import Result


def edit(path, change):
    if path.suffix == ".json":
        path.write_text(json.dumps(change(json.loads(path.read_text()))))
    elif path.suffix == ".csv":
        change(pd.read_csv(path)).to_csv(path, index=False)
    else:
        change(pd.read_parquet(path)).to_parquet(path, index=False)


def with_cell(table, row, column, value):
    table.loc[row, column] = value
    return table


def places(case, folder):
    return {(f.rule, f.asset, f.time, f.scenario) for f in audit(case, Result(folder))}
