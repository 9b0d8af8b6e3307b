from datetime import date

import pytest
from pydantic import ValidationError

from intrada.errors import InputError
from intrada.settings.study import StudySettings
from intrada.settings.whatif import WhatIfSettings
from intrada.whatif.sweep import derive, variants


def members(**settings):
    return variants(WhatIfSettings(**settings))


def test_single_values_and_lists_of_names_are_no_sweep():
    assert not members(beta=1, retire={"units": ["a", "all"]}, intraday_zones=["DE", "NO"])


def test_lists_combine_with_each_other():
    found = members(co2_price=[20, 80], scale={"wind": {"DE": [1, 1.5], "FR": 2}})
    assert list(found) == [f"wind.DE-{w}_co2_price-{c}" for w in (1, 1.5) for c in (20, 80)]
    whatif = found["wind.DE-1.5_co2_price-20"].whatif
    assert (whatif.co2_price, whatif.scale.wind) == (20, {"DE": 1.5, "FR": 2})
    assert not variants(whatif)


def test_lists_of_lists_sweep_names():
    found = members(intraday_zones=[[], ["DE", "FR"], "all"])
    assert [member.whatif.intraday_zones for member in found.values()] == [[], ["DE", "FR"], "all"]


def test_a_period_sets_the_inputs_and_its_members_share_them():
    periods = {"winter": "2018-01-08", "summer": "2019-07-08"}
    study = StudySettings(whatif={"beta": [0, 2], "periods": periods, "period_hours": 48})
    bases = [member.base for member in variants(study.whatif).values()]
    assert bases == ["winter_beta-0"] * 2 + ["summer_beta-0"] * 2
    derived = derive(study, "summer_beta-2")
    inputs = derived.inputs
    assert (inputs.year, inputs.start, inputs.hours) == (2019, date(2019, 7, 8), 48)
    assert derived.market.beta == 2
    with pytest.raises(InputError, match="winter_beta-0"):
        derive(study, "spring")


def test_a_sweep_at_the_limit_is_laid_out_once_for_all_its_members():
    def study():
        return StudySettings(whatif={"beta": list(range(100)), "co2_price": list(range(20))})

    found = variants(study().whatif)
    assert len(found) == 2000
    assert derive(study(), "co2_price-19_beta-99").whatif is found["co2_price-19_beta-99"].whatif


def test_a_period_needs_inputs_that_cover_it():
    periods = {"periods": {"old": "2005-01-03"}}
    with pytest.raises(InputError, match=r"whatif\.periods\.old.*2005"):
        derive(StudySettings(whatif=periods), "old")
    with pytest.raises(InputError, match="own case"):
        derive(StudySettings(whatif=periods, case="mine"), "old")


def test_odd_names_give_distinct_plain_labels():
    found = members(retire={"units": [["../a b"], ["..$a/b"], ["../A B"]]})
    assert len({label.lower() for label in found}) == 3
    assert not any(character in label for label in found for character in "/$ ")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"beta": [1, 1.0]}, "twice"),
        ({"beta": list(range(50)), "co2_price": list(range(50))}, "2500 members"),
    ],
)
def test_unreasonable_sweeps_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        members(**settings)


@pytest.mark.parametrize(
    "settings",
    [
        {"beta": []},
        {"alpha": [0.5, 1]},
        {"scale": {"wind": {"DE": -1}}},
        {"scale": {"wnd": 2}},
        {"periods": {"a": "2018-01-01", "b": "2018-02-01"}, "period_weights": {"a": 1}},
        {"finance": {"nobody": {"lifetime": 20, "interest_rate": 0.07}}},
        {"add_units": {"u": {"zone": "DE", "p_max": 1, "start_fuel": 5}}},
    ],
)
def test_a_bad_value_gets_one_message(settings):
    with pytest.raises(ValidationError) as caught:
        WhatIfSettings(**settings)
    assert caught.value.error_count() == 1
