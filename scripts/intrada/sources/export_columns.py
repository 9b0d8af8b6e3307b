"""What the columns of ENTSO-E's and SMARD's hand exports mean."""

import re

from intrada.sources.record import PRODUCTION_TYPES, WEATHER_TYPES
from intrada.tables.names import fold

JOINT_PRICE = "DE/AT/LU"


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
        return {h: market for h, market in markets.items() if zone in zones_of(market)}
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
        if match := re.match(ENTSOE_PATTERNS.get(series, "(?!)"), fold(header)):
            found[header] = ENTSOE_TYPES.get(match[1], "") if match.groups() else "load"
        elif series == "generation" and fold(header) == "generation(mw)":
            found[header] = "by row"
        elif series == "wind_solar_forecast" and fold(header) == "dayahead(mw)":
            # The new layout has one file per type, and names the type nowhere else.
            named = re.search(r"forecast_(onshore|offshore|solar)", file_name.lower())
            found[header] = next((t for t in WEATHER_TYPES if named and t.endswith(named[1])), "")
    return {header: name for header, name in found.items() if name}


def entsoe_area(text: str) -> str | None:
    """DK1 for "BZN|DK1", and DE for "Germany (DE)"."""
    match = re.search(r"(?:BZN|CTA|CTY|MBA)\s*\|\s*(.+)|\((?!MW)([A-Z]{2})\)", text.upper())
    return (match[1] or match[2]).strip() if match else None


def zones_of(area: str) -> set[str]:
    return {"DE", "AT"} if area in (JOINT_PRICE, "DE-AT-LU") else {area[:2].replace("UK", "GB")}
