import pytest

from intrada.errors import InputError
from intrada.locations import CONFIG
from intrada.settings.catalogue import Catalogue, Layer, command_line_layer


def catalogue(folder, *overrides, **studies):
    (folder / "config/studies").mkdir(parents=True)
    for name, text in studies.items():
        (folder / f"config/studies/{name}.yaml").write_text(text)
    return Catalogue(folder, [Layer("--config", values) for values in overrides])


def refusal(studies, name):
    with pytest.raises(InputError) as caught:
        studies.check(name)
    return str(caught.value)


@pytest.mark.parametrize("name", sorted(path.stem for path in CONFIG.glob("studies/*.yaml")))
def test_shipped_studies_are_valid_and_described(name, tmp_path):
    studies = Catalogue(tmp_path)
    studies.check(name)
    assert studies.settings(name).description


def test_the_default_study(tmp_path):
    assert Catalogue(tmp_path).selected == "europe-2018"


def test_later_places_override_earlier_ones_key_by_key(tmp_path):
    studies = catalogue(
        tmp_path,
        {"study": "child", "market": {"beta": "3"}},
        parent="market: {alpha: 0.5, beta: 1, slice_hours: 24}",
        child="base: parent\nmarket: {beta: 2, slice_hours: 48}",
    )
    market = studies.settings(studies.selected).market
    assert (market.alpha, market.beta, market.slice_hours) == (0.5, 3, 48)


def test_norway_stays_a_zone(tmp_path):
    studies = catalogue(tmp_path, mine="scenarios: {zones: [DE, NO]}")
    assert studies.settings("mine").scenarios.zones == ["DE", "NO"]


def test_null_on_the_command_line_unsets_a_key():
    layer = command_line_layer({"mirror": "null", "scenarios": {"zones": "null", "count": "5"}})
    assert layer.values == {"mirror": None, "scenarios": {"zones": None, "count": "5"}}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("market: {slice_hour: 24}", "market.slice_hour: unknown key. Did you mean slice_hours?"),
        ("markt: {beta: 1}", "markt: unknown key. Did you mean market?"),
        ("gamma: 1", "Did you mean market.benders.gamma"),
        ("whatif: {add_units: {a: {zone: DE, p_max: 1, pmin: 1}}}", "Did you mean p_min?"),
        ("market: {alpha: 1}", "market.alpha: should be less than 1, not 1"),
        ("market: 3", "market: should be a mapping"),
        ("base: mien", "Did you mean mine?"),
        ("base: mine", "in a circle: mine -> mine"),
    ],
)
def test_a_bad_setting_is_named_with_its_file(tmp_path, text, message):
    found = refusal(catalogue(tmp_path, mine=text), "mine")
    assert "mine.yaml" in found
    assert message in found


def test_every_problem_is_listed_under_the_place_it_came_from(tmp_path):
    studies = catalogue(
        tmp_path,
        {"miror": "x"},
        parent="market: {beta: -1}",
        mine="base: parent\nmarket: {alfa: 0}",
    )
    lines = refusal(studies, "mine").splitlines()
    places = {line.split(": ")[1]: line.split(": ")[0].rpartition("/")[2] for line in lines}
    assert places == {"miror": "--config", "market.beta": "parent.yaml", "market.alfa": "mine.yaml"}


def test_a_variant_overrides_the_command_line_and_shares_what_is_equal(tmp_path):
    text = "variants: {calm: {market: {beta: 0}}, more: {scenarios: {count: 30}}}"
    studies = catalogue(tmp_path, {"market": {"beta": 2, "alpha": 0.5}}, mine=text)
    calm, more = studies.variants("mine")
    assert calm == "mine/variants/calm"
    assert (studies.settings(calm).market.beta, studies.settings(calm).market.alpha) == (0, 0.5)
    assert studies.variants(calm) == []
    assert studies.owner(calm, "scenarios") == "mine"
    assert studies.owner(more, "scenarios") == more


def test_variants_are_not_inherited(tmp_path):
    studies = catalogue(tmp_path, parent="variants: {calm: {}}", child="base: parent")
    assert studies.variants("child") == []


def test_a_list_in_whatif_makes_variants(tmp_path):
    studies = catalogue(tmp_path, mine="whatif: {beta: [0, 2]}")
    assert [studies.settings(name).market.beta for name in studies.variants("mine")] == [0, 2]


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        ("variants: {calm: {market: {bta: 0}}}", "mine", "variant calm: market.bta"),
        ("variants: {calm: {}}", "mine/variants/clam", "Did you mean calm?"),
        ("variants: {'..': {}}", "mine", "cannot name a folder"),
        ("", "published", "cannot name a folder"),
        ("case: nowhere", "mine", "there is no folder"),
    ],
)
def test_bad_names_are_refused_before_anything_runs(tmp_path, text, name, message):
    assert message in refusal(catalogue(tmp_path, mine=text), name)


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("inputs: {hours: 1000000000}", "hours"),
        ("whatif: {periods: {late: 2018-12-30}, period_hours: 168}", "whatif.periods.late"),
        ("inputs: {zones: [DE, XX]}", "XX"),
        ("inputs: {zones: [DE, FR]}\nscenarios: {zones: [NO]}", "scenarios.zones"),
        ("inputs: {zones: [DE, FR]}\nwhatif: {scale: {load: {NO: 2}}}", "whatif.scale.load"),
        ("whatif: {add_batteries: {b: {zone: XX, power: 1, hours: 1}}}", "add_batteries.b.zone"),
        ("whatif: {intraday_zones: [[DE], [XX]]}", "whatif.intraday_zones"),
        ("timezone: Berlin", "timezone: 'Berlin' is unknown"),
    ],
)
def test_what_the_settings_alone_rule_out_is_refused_before_any_job(tmp_path, text, key):
    assert key in refusal(catalogue(tmp_path, s=f"base: quick\n{text}"), "s")
