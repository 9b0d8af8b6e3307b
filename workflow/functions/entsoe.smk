# Which zones a study retrieves from ENTSO-E, and what each job is told.

from intrada.errors import InputError
from intrada.settings.entsoe import study_zones

ENTSOE_PERIOD = ("source", "year", "start", "hours", "zones")
ENTSOE_PACE = ("requests_per_minute", "timeout", "attempts", "retry_pause")


def entsoe_targets(study):
    """None of its own: the build asks for the record. Exports that nothing would read are refused."""
    chosen = settings(study)
    used = entsoe_zones(study) if chosen.inputs.source == "entsoe" and not chosen.case else []
    with explained():
        for export in chosen.entsoe.exports:
            if export.zone not in used:
                raise InputError(
                    f"entsoe.exports: {export.file} would not be read. "
                    f"It needs inputs.source: entsoe, and {export.zone} among inputs.zones."
                )
            if not Path(export.file).is_file():
                raise InputError(f"entsoe.exports: {export.file} is no file under {Path.cwd()}.")
    return []


def entsoe_zones(study):
    chosen = settings(study)
    with explained():
        return study_zones(chosen.inputs.zones, chosen.entsoe.bidding_zones)


def entsoe_exports(wildcards):
    return [e for e in settings(wildcards.study).entsoe.exports if e.zone == wildcards.zone]


def entsoe_zone_settings(wildcards):
    own = settings(wildcards.study).entsoe.model_copy(
        update={"exports": tuple(entsoe_exports(wildcards))}
    )
    return own.model_dump_json(exclude=set(ENTSOE_PACE))
