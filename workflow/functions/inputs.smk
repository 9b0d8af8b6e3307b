# Where downloads and records lie, and the targets of rules/retrieve.smk and rules/build.smk.

from intrada.case.write import CASE_FILES
from intrada.sources import outlook, year_2014
from intrada.sources.download import DOWNLOADS, cached_path, manifest
from intrada.sources.public.contents import contents as year_contents
from intrada.validation.tables import OBSERVED_TABLES

RECORDS = DOWNLOADS / "records"
PINNED = manifest()
BASE_FILES = ("forecasts.parquet", "installed.csv", "unit_fuel.csv", "fuel_prices.csv")


def download(name):
    """The `input` of a rule that reads this file of resources/manifest.csv."""
    return str(cached_path(name))


def facts(*names):
    return contents(*[RESOURCES / f"{name}.csv" for name in names])


RECORD_FACTS = facts("statistics", "capacities", "borders", "zone_borders", "hydro", "load_model")
CASE_FACTS = facts(
    "plant_classes",
    "fuel_prices",
    "fuel_delivery",
    "hydro",
    "feed_in_bids",
    "capacities",
    "seasons",
)


def year_hashes(wildcards):
    return [PINNED[file.name].sha256 for file in year_contents(int(wildcards.year))]


def history_record(wildcards):
    """A year without published forecasts takes the errors of 2024."""
    has_own = year_contents(int(wildcards.year), "forecast")
    return [] if has_own else [f"{RECORDS}/public/2024/generation.parquet"]


def record_file(study):
    """The last file of the complete record that a study is built from."""
    inputs = settings(study).inputs
    if inputs.source == "entsoe":
        return f"results/{study}/record/generation.parquet"
    return f"{RECORDS}/{inputs.source}/{inputs.year}/generation.parquet"


def outlook_files(wildcards):
    if not settings(wildcards.study).inputs.outlook:
        return []
    return [*map(download, outlook.FILES), *facts("outlook_demand")]


def has_observations(study):
    """A user's own case has none, and neither has a future year."""
    return settings(study).case is None and not settings(study).inputs.outlook


def case_inputs(wildcards):
    return settings(wildcards.study).inputs.model_dump_json(exclude={"cause_weeks"})


def inputs_targets(study):
    wanted = settings(study).case is None and settings(study).inputs.cause_weeks
    return [f"results/{study}/tables/causes.csv"] if wanted else []
