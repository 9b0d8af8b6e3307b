"""Linopy variables and constraints over (unit, scenario, hour), written as lists of terms.

A unit's model is small, so linopy's alignment of labelled arrays would cost more than solving it.
Here a variable is its array of labels, numpy broadcasts, and each constraint is aligned once.
"""

from collections.abc import Sequence

import linopy
import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from intrada.system import Ints

AXES = ("unit", "scenario", "hour")
ABSENT = -1  # linopy's label of a term that is left out

Term = tuple[ArrayLike, Ints]  # coefficient × variable


def _labelled(values: ArrayLike, shape: tuple[int, ...]) -> xr.DataArray:
    return xr.DataArray(np.broadcast_to(values, shape), dims=AXES)


def add_variable(
    model: linopy.Model,
    name: str,
    shape: tuple[int, ...],
    lower: ArrayLike = 0.0,
    upper: ArrayLike = np.inf,
    integer: bool = False,
) -> Ints:
    variable = model.add_variables(
        _labelled(lower, shape), _labelled(upper, shape), name=name, integer=integer
    )
    return variable.labels.to_numpy().astype(np.int64)


def earlier(labels: Ints, hours: int) -> Ints:
    """The variable so many hours before (after, if negative), and absent beyond the horizon."""
    source = np.arange(labels.shape[-1]) - hours
    inside = (source >= 0) & (source < labels.shape[-1])
    return np.where(inside, labels[..., source * inside], ABSENT)


def expression(model: linopy.Model, terms: Sequence[Term]) -> linopy.LinearExpression:
    """The sum of the terms, with the dimensions `AXES`."""
    shape = np.broadcast_shapes(*(np.shape(part) for term in terms for part in term))
    coefficients = np.empty((*shape, len(terms)))
    labels = np.empty((*shape, len(terms)), dtype=np.int32)
    for position, term in enumerate(terms):
        coefficients[..., position], labels[..., position] = term
    labels[coefficients == 0] = ABSENT
    dims = (*AXES, "_term")
    data = xr.Dataset({"coeffs": (dims, coefficients), "vars": (dims, labels)})
    return linopy.LinearExpression(data, model)


def add_rows(
    model: linopy.Model,
    name: str,
    terms: Sequence[Term],
    sign: str,
    right: ArrayLike = 0.0,
    where: ArrayLike = True,
) -> None:
    """Add `sum of terms <sign> right` in the places `where` it is needed."""
    if not np.any(where):
        return
    left = expression(model, terms).data
    shape = left["const"].shape
    data = left[["coeffs", "vars"]].assign(
        sign=(AXES, np.full(shape, sign)), rhs=(AXES, np.full(shape, right, dtype=np.float64))
    )
    mask = None if np.all(where) else _labelled(where, shape).assign_coords(data.coords)
    model.add_constraints(linopy.Constraint(data, model), name=name, mask=mask)
