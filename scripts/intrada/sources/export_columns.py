"""What the columns of ENTSO-E's and SMARD's hand exports mean."""

import re
import unicodedata

from intrada.settings.entsoe import SPLIT
from intrada.sources.entsoe.areas import JOINT, WIDER_ZONES, bidding_zones
from intrada.sources.record import PRODUCTION_TYPES, WEATHER_TYPES
from intrada.tables.names import fold

JOINT_PRICE = "DE/AT/LU"
BY_ROW = "by row"  # in place of a type: the column Production Type names it
CONSUMED = "consumed by "  # before a type: what it draws from the grid


def _by_spelling(spellings: dict[str, str]) -> dict[str, str]:
    return {fold(word): name for name, words in spellings.items() for word in words.split(";")}


ENTSOE_TYPES = {fold(theirs): ours for theirs, ours in PRODUCTION_TYPES.items()}
ENTSOE_TYPES[fold("Hydro Run-of-river and pondage")] = "run_of_river"
SMARD_TYPES = _by_spelling(
    {
        "biomass": "Biomasse;Biomass",
        "run_of_river": "Wasserkraft;Hydropower",
        "wind_offshore": "Wind offshore",
        "wind_onshore": "Wind onshore",
        "solar": "Photovoltaik;Photovoltaics",
        "nuclear": "Kernenergie;Nuclear",
        "lignite": "Braunkohle;Lignite",
        "hard_coal": "Steinkohle;Hard coal",
        "gas": "Erdgas;Fossil gas",
        "pumped": "Pumpspeicher;Hydro pumped storage",
        "other": "Sonstige Erneuerbare;Sonstige Konventionelle;Other renewable;Other conventional",
    }
)
SMARD_LOAD = _by_spelling({"load": "Netzlast;Gesamt (Netzlast);Grid load;Total (grid load)"})
SMARD_MARKETS = _by_spelling(
    {
        "AT": "Österreich;Austria",
        "BE": "Belgien;Belgium",
        "CH": "Schweiz;Switzerland",
        "CZ": "Tschechien;Czech Republic",
        "DE": "Deutschland/Luxemburg;Germany/Luxembourg",
        "DK1": "Dänemark 1;Denmark 1",
        "DK2": "Dänemark 2;Denmark 2",
        "FR": "Frankreich;France",
        "HU": "Ungarn;Hungary",
        "IT-North": "Italien (Nord);Northern Italy",
        "NL": "Niederlande;Netherlands",
        "NO2": "Norwegen 2;Norway 2",
        "PL": "Polen;Poland",
        "SE4": "Schweden 4;Sweden 4",
        "SI": "Slowenien;Slovenia",
        JOINT_PRICE: JOINT_PRICE,
    }
)
# How exports spell the areas whose names in entsoe-py differ by more than case and punctuation.
AREAS = {fold(name): name for parts in SPLIT.values() for name in parts} | _by_spelling(
    {
        "DE_AT_LU": f"DE-AT-LU;{JOINT_PRICE}",
        "DE_LU": "DE-LU",
        "GB": "UK",
        "IE_SEM": "IE(SEM);IE_SEM",
        "IT_NORD": "IT-North",
        "IT_CNOR": "IT-Centre-North;IT_CNORTH",
        "IT_CSUD": "IT-Centre-South;IT_CSOUTH",
        "IT_SUD": "IT-South",
        "IT_CALA": "IT-Calabria",
        "IT_SICI": "IT-Sicily",
        "IT_SARD": "IT-Sardinia",
    }
)
ENTSOE_PATTERNS = {
    "load": r"actualtotalload[\[(]mw",
    "load_forecast": r"dayaheadtotalloadforecast[\[(]mw",
    "prices": r"dayaheadprice",
    "generation": r"(.+)actualaggregated\[mw",
    "wind_solar_forecast": r"generation(.+)\[mw\]dayahead",
}


def smard_columns(headers: list[str], series: str, zone: str) -> dict[str, str]:
    """Our name for each header that belongs to `series`."""
    unit = {"prices": r"(?:€|eur(?:o)?)/mwh", "capacity": "mw"}.get(series, "mwh")
    stems = {h: match[1] for h in headers if (match := re.match(rf"(.+)\[{unit}\]", fold(h)))}
    if series == "prices":
        markets = {h: SMARD_MARKETS[stem] for h, stem in stems.items() if stem in SMARD_MARKETS}
        return {h: market for h, market in markets.items() if sets_price(market, zone)}
    known = SMARD_LOAD if series.startswith("load") else SMARD_TYPES
    found = {header: known[stem] for header, stem in stems.items() if stem in known}
    # Actual and forecast output have the same headers, but only wind and sun are forecast by type.
    fuelled = bool(set(found.values()) - {*WEATHER_TYPES, "pumped"})
    if series in ("generation", "wind_solar_forecast") and fuelled != (series == "generation"):
        return {}
    if series == "wind_solar_forecast":
        return {header: kind for header, kind in found.items() if kind in WEATHER_TYPES}
    return found


def entsoe_columns(headers: list[str], series: str, file_name: str) -> dict[str, str]:
    found = {}
    for header in headers:
        key = fold(header)
        if match := re.match(ENTSOE_PATTERNS.get(series, "(?!)"), key):
            found[header] = ENTSOE_TYPES.get(match[1], "") if match.groups() else "load"
        elif series == "generation" and key in ("generation(mw)", "consumption(mw)"):
            found[header] = BY_ROW if key == "generation(mw)" else CONSUMED + BY_ROW
        elif series == "generation" and (match := re.match(r"(.+)actualconsumption\[mw", key)):
            found[header] = CONSUMED + match[1] if match[1] in ENTSOE_TYPES else ""
        elif series == "wind_solar_forecast" and key == "dayahead(mw)":
            # The new layout has one file per type, and names the type nowhere else.
            named = re.search(r"forecast_(onshore|offshore|solar)", file_name.lower())
            kind = next((t for t in WEATHER_TYPES if named and t.endswith(named[1])), "")
            found[header] = BY_ROW if "Production Type" in headers else kind
    return {header: name for header, name in found.items() if name}


def entsoe_area(text: str) -> str | None:
    """DK1 for "BZN|DK1", and DE for "Germany (DE)"."""
    match = re.search(r"(?:BZN|CTA|CTY|MBA)\s*\|\s*(.+)|\((?!MW)([A-Z]{2})\)", text.upper())
    return (match[1] or match[2]).strip() if match else None


def area_name(area: str) -> str:
    """IT_NORD for IT-North."""
    plain = unicodedata.normalize("NFKC", area)
    return AREAS.get(fold(plain), plain.upper())


def sets_price(area: str, zone: str) -> bool:
    joint = (JOINT,) if zone in ("DE", "AT") else ()
    return area_name(area) in (zone, *bidding_zones(zone), *joint)


def whole_areas(zone: str, by_bidding_zone: bool) -> list[str]:
    """The areas whose totals may pass for the zone's, the best first."""
    wider = [WIDER_ZONES[zone]] if zone in WIDER_ZONES else []
    # Luxembourg adds little to Germany, but the North adds a quarter to Ireland.
    return [*wider, zone] if by_bidding_zone else [zone, *(wider if zone == "DE" else [])]
