from itertools import product

import numpy as np
import pytest
from support.cases import hourly, tiny_case
from support.units import any_unit, is_feasible

from intrada.case.feasible import RULES
from intrada.case.reach import first_impossible_hour
from intrada.errors import InputError


def has_schedule(unit, hours):
    first = unit._replace(low=unit.low[:hours], high=unit.high[:hours], forced=unit.forced[:hours])
    return any(is_feasible(first, on) for on in product((0, 1), repeat=hours))


def test_the_first_impossible_hour_equals_enumeration():
    rng = np.random.default_rng(0)
    impossible = 0
    for _ in range(400):
        unit = any_unit(rng, 6)._replace(min_up=rng.integers(1, 5), min_down=rng.integers(1, 5))
        p_min = unit.low.min()
        must_run = (rng.random(6) < 0.3) * rng.uniform(0.1, 1, 6) * unit.high * (unit.forced >= 0)
        forced = np.where(must_run > 0, 1, -1 * (unit.high < p_min))
        unit = unit._replace(low=np.maximum(p_min, must_run), forced=forced)
        rules = (float(p_min), *(float(getattr(unit, name)) for name in RULES[1:]))
        initial = unit.initial_hours, unit.initial_output
        hour = first_impossible_hour(must_run, unit.high, rules, *initial)
        assert hour == 0 or has_schedule(unit, 6 if hour < 0 else hour)
        assert hour < 0 or not has_schedule(unit, hour + 1)
        impossible += hour >= 0
    assert 40 < impossible < 360


@pytest.mark.parametrize(
    ("unit", "must_run", "availability", "hour", "cause"),
    [
        ({}, [0, 10, 0], [1, 0.3, 1], 1, "at least 40 MW, but .* leave 30 MW"),
        ({"min_down": 2}, [50, 0, 50], [1, 0, 1], 2, "must_run and availability .* min_down 2"),
        ({"min_up": 3, "initial_hours": 1}, [0] * 3, [1, 0, 1], 1, "initial state .* min_up 3"),
        ({"startup_limit": 30, "initial_hours": -5}, [0, 0, 50], [1] * 3, 2, "startup_limit 30"),
        (
            {"ramp_down": 10, "shutdown_limit": 50, "initial_hours": 9, "initial_output": 100},
            [0] * 3,
            [1, 1, 0],
            2,
            "ramp_down 10 and shutdown_limit 50",
        ),
    ],
)
def test_an_impossible_unit_is_refused_by_name_hour_and_cause(
    unit, must_run, availability, hour, cause
):
    tables = {"must_run": hourly(u0=must_run), "availability": hourly(u0=availability)}
    with pytest.raises(
        InputError, match=f"'u0' has no possible schedule at .*T0{hour}:00.*{cause}"
    ):
        tiny_case([{"p_max": 100, "p_min": 40, "marginal_cost": 1, **unit}], [0] * 3, **tables)
