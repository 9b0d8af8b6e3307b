"""Linopy variables and constraints over (unit, scenario, hour), written as lists of terms.

A unit's model is small, so linopy's alignment of labelled arrays would cost more than solving it.
Here a variable is its array of labels, numpy broadcasts, and constraints enter in sparse form.

Another kind of model can register its own `add_variable` and `add_rows`. It then never loads
linopy, which takes longer than a small market does.
"""

from collections.abc import Sequence
from functools import singledispatch
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse

from intrada.system import Ints

if TYPE_CHECKING:
    import linopy

AXES = ("unit", "scenario", "hour")
ABSENT = -1  # linopy's label of a term that is left out

Term = tuple[ArrayLike, Ints]  # coefficient × variable
Model = Any  # a `linopy.Model`, or a kind that is registered


def _axes(shape: tuple[int, ...]) -> list[pd.Index]:
    return [pd.RangeIndex(size, name=name) for name, size in zip(AXES, shape, strict=True)]


@singledispatch
def add_variable(
    model: Model,
    name: str,
    shape: tuple[int, ...],
    lower: ArrayLike = 0.0,
    upper: ArrayLike = np.inf,
    integer: bool = False,
) -> Ints:
    import xarray as xr

    least, most = (xr.DataArray(np.full(shape, side, float), dims=AXES) for side in (lower, upper))
    variable = model.add_variables(least, most, name=name, integer=integer)
    return variable.labels.to_numpy().astype(np.int64)


def earlier(labels: Ints, hours: int) -> Ints:
    """The variable so many hours before (after, if negative), and absent beyond the horizon."""
    source = np.arange(labels.shape[-1]) - hours
    inside = (source >= 0) & (source < labels.shape[-1])
    return np.where(inside, labels[..., source * inside], ABSENT)


def scaled(terms: Sequence[Term], factor: ArrayLike) -> list[Term]:
    return [(np.multiply(coefficient, factor), labels) for coefficient, labels in terms]


def shape_of(terms: Sequence[Term]) -> tuple[int, ...]:
    return np.broadcast_shapes(*(np.shape(part) for term in terms for part in term))


def matrix_of(terms: Sequence[Term], row: Ints, shape: tuple[int, int]) -> sparse.csr_array:
    """Sum the terms into a matrix. `row` gives each place its row, or is `ABSENT`."""
    entries = []
    for coefficient, labels in terms:
        value, rows, column = np.broadcast_arrays(np.asarray(coefficient, float), row, labels)
        used = (value != 0) & (rows != ABSENT) & (column != ABSENT)
        entries.append((value[used], rows[used], column[used]))
    value, rows, column = map(np.concatenate, zip(*entries, strict=True))
    matrix = sparse.csr_array((value, (rows, column)), shape)
    matrix.eliminate_zeros()
    return matrix


def expression(model: "linopy.Model", terms: Sequence[Term]) -> "linopy.LinearExpression":
    """The sum of the terms, with the dimensions `AXES`."""
    import linopy
    import xarray as xr

    coefficients = np.empty((*shape_of(terms), len(terms)))
    labels = np.empty(coefficients.shape, dtype=np.int32)
    for position, term in enumerate(terms):
        coefficients[..., position], labels[..., position] = term
    labels[coefficients == 0] = ABSENT
    dims = (*AXES, "_term")
    data = xr.Dataset({"coeffs": (dims, coefficients), "vars": (dims, labels)})
    return linopy.LinearExpression(data, model)


@singledispatch
def add_rows(
    model: Model,
    name: str,
    terms: Sequence[Term],
    sign: str,
    right: ArrayLike = 0.0,
    where: ArrayLike = True,
) -> None:
    """Add `sum of terms <sign> right` in the places `where` it is needed."""
    import linopy
    from linopy.csr import Grid

    shape = shape_of(terms)
    needed = np.full(shape, where, dtype=bool)
    places = np.flatnonzero(needed)
    if not len(places):
        return
    row = np.where(needed, needed.cumsum().reshape(shape) - 1, ABSENT)
    columns = max(int(labels.max()) for _, labels in terms) + 1
    matrix = matrix_of(terms, row, (len(places), columns))
    limits = np.full(shape, right, dtype=np.float64)[needed]
    rows = linopy.CSRConstraint(matrix, places, limits, sign, Grid.from_coords(_axes(shape)), model)
    model.add_constraints(rows, name=name, freeze=True)
