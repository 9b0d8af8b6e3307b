# Which zones a study retrieves from ENTSO-E, and what each job is told.

from intrada.errors import InputError
from intrada.settings.entsoe import ZONES as ENTSOE_ZONES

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
    zones = settings(study).inputs.zones or ENTSOE_ZONES
    with explained():
        if unknown := [zone for zone in zones if zone not in ENTSOE_ZONES]:
            raise InputError(
                f"inputs.zones: ENTSO-E has no zone {', '.join(unknown)}. "
                f"Choose from {', '.join(ENTSOE_ZONES)}."
            )
    return sorted(set(zones))


def entsoe_exports(wildcards):
    return [e for e in settings(wildcards.study).entsoe.exports if e.zone == wildcards.zone]


def entsoe_zone_settings(wildcards):
    own = settings(wildcards.study).entsoe.model_copy(
        update={"exports": tuple(entsoe_exports(wildcards))}
    )
    return own.model_dump_json(exclude=set(ENTSOE_PACE))
