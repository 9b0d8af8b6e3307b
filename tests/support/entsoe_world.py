"""An invented but plausible power system, as functions of time, for the loopback server."""

import zlib

import numpy as np
import pandas as pd

SPLIT = pd.Timestamp("2018-09-30T22:00Z")
NUCLEAR_EXIT = pd.Timestamp("2023-04-15T22:00Z")
GB_LEAVES = pd.Timestamp("2021-06-14T22:00Z")

# Mean load and installed MW by ENTSO-E's production codes.
COUNTRIES = {
    "DE": (5500, {"B14": 1000, "B02": 2000, "B05": 2000, "B04": 3000, "B19": 5000, "B18": 700,
                  "B16": 4500, "B01": 600, "B10": 600, "B17": 100, "B20": 100}),
    "FR": (5000, {"B14": 5400, "B04": 1200, "B19": 1500, "B16": 900, "B12": 1000, "B11": 900,
                  "B10": 500}),
    "BE": (1000, {"B14": 500, "B04": 900, "B19": 300, "B16": 400}),
    "AT": (800, {"B04": 800, "B11": 500, "B12": 300, "B19": 300}),
    "CH": (700, {"B14": 400, "B11": 300, "B12": 800}),
    "DK_1": (300, {"B05": 500, "B19": 400}),
    "DK_2": (200, {"B05": 400, "B19": 100}),
    "GB": (3500, {"B14": 900, "B04": 3600, "B19": 1300}),
    "NO_1": (400, {"B12": 300, "B11": 300, "B19": 40}),
    "NO_2": (450, {"B12": 1100, "B19": 140}),
    "NL": (1300, {"B04": 1800, "B19": 600, "B16": 2800, "B20": 100}),
    "BA": (130, {"B02": 190, "B11": 40}),
    "RS": (400, {"B02": 500, "B11": 200}),
    "RO": (600, {"B14": 130, "B04": 600}),
    "IE": (380, {"B04": 420, "B19": 450}),
    "NIE": (90, {"B04": 140, "B19": 130}),
}  # fmt: skip
MERIT_ORDER = ("B14", "B02", "B05", "B04")
# MW in each direction, the horizon at which that is published, and the first hour of trade.
LINKS = {
    ("DE", "FR"): (300, "A03", "2015"),
    ("BE", "FR"): (200, "A01", "2015"),
    ("BE", "DE"): (100, None, "2020-11-18"),
    ("FR", "GB"): (200, "A01", "2015"),
    ("AT", "DE"): (490, "A01", SPLIT),
    ("CH", "DE"): (250, "A01", "2015"),
    ("DE", "DK_1"): (150, "A01", "2015"),
    ("DE", "DK_2"): (60, "A02", "2015"),
    ("DK_1", "DK_2"): (59, "A01", "2015"),
    ("DK_1", "NO_2"): (160, "A01", "2015"),
    ("NO_1", "NO_2"): (220, "A01", "2015"),
    ("RS", "XK"): (40, "A01", "2020-12-14"),
    ("MD", "RO"): (30, "A01", "2015"),
    ("GB", "IE"): (50, "A01", "2015"),
    ("GB", "NIE"): (45, "A01", "2015"),
    ("IE", "NIE"): (30, None, "2015"),
}
ISLAND = ("IE", "NIE")  # the bidding zone IE_SEM


def _hour(time):
    return np.asarray((time - pd.Timestamp("2015", tz="UTC")) / pd.Timedelta(hours=1))


def _wave(time, name, *periods):
    """A smooth, irregular signal of about unit size that depends on nothing but time and name."""
    phases = np.random.default_rng(zlib.crc32(name.encode())).uniform(0, 7, len(periods))
    waves = [np.sin(2 * np.pi * _hour(time) / p + f) for p, f in zip(periods, phases, strict=True)]
    return sum(waves) / np.sqrt(len(periods))


def _error(time, name):
    rough = np.sin(np.floor(_hour(time)) ** 2 * 0.7 + zlib.crc32(name.encode()) % 97)
    return _wave(time, f"{name} error", 7.3, 13.1, 19.7, 37.9) + 0.5 * rough


def capacity(country, year):
    installed = dict(COUNTRIES[country][1])
    if country == "DE" and year > 2023:
        del installed["B14"]
    return installed


def plants(country, year):
    """(plant's EIC, name, code, [(unit's EIC, name, MW)]): two twin plants per thermal type."""
    office = {"AT": "14", "DE": "11"}.get(country, "17")
    for code in MERIT_ORDER:
        for k in (1, 2) if code in capacity(country, year) else ():
            eic, name = f"{office}W{country}{code}{k}", f"Süd {code}-{k}"
            size = capacity(country, year)[code] / 4
            yield eic, name, code, [(eic + block, f"{name}{block}", size) for block in "AB"]


def load(country, time):
    daily = -0.15 * np.cos(2 * np.pi * (_hour(time) - 1) / 24)
    return COUNTRIES[country][0] * (1 + daily + 0.04 * _wave(time, country, 168, 411))


def load_forecast(country, time):
    return load(country, time) * (1 + 0.02 * _error(time, country))


def weather(country, code, time, forecast=False):
    if code == "B16":
        share = 0.5 * np.clip(-np.cos(2 * np.pi * (_hour(time) + 1) / 24) - 0.2, 0, None)
    else:
        share = np.clip(0.25 + 0.17 * _wave(time, code, 61, 97, 173), 0.02, 0.8)
    factor = 1 + 0.1 * _error(time, country + code) if forecast else 1
    return COUNTRIES[country][1][code] * share * factor


def link(origin, destination):
    return LINKS.get((origin, destination)) or LINKS.get((destination, origin))


def exchange(origin, destination, time):
    size, _, opened = link(origin, destination)
    one, other = sorted((origin, destination))
    flow = size * np.clip(1.5 * _wave(time.floor("h"), one + other, 24, 53), -1, 1)
    flow = np.clip(flow if origin == one else -flow, 0, None)
    return np.where(time >= pd.to_datetime(opened, utc=True), flow, np.nan)


def net_exports(country, time):
    others = [b if a == country else a for a, b in LINKS if country in (a, b)]
    return sum(
        np.nan_to_num(exchange(country, o, time) - exchange(o, country, time)) for o in others
    )


def as_reported(country, output):
    """Output by code, or a forecast of it, under the codes that the country files it."""
    output = dict(output)
    if country == "NL" and "B16" in output:
        if "B20" in output:
            output["B20"] = output["B20"] + 0.98 * output["B16"]
        output["B16"] = output["B16"] * (0.02 if "B20" in output else 0.25)
    return {filed_as(country, code): values for code, values in output.items()}


def filed_as(country, code):
    return "B05" if (country, code) == ("BA", "B02") else code


def generation(country, time):
    installed, output = COUNTRIES[country][1], {}
    peak = np.clip(load(country, time) / COUNTRIES[country][0] - 1, 0, None)
    for code, size in installed.items():
        if code in ("B16", "B18", "B19"):
            output[code] = weather(country, code, time)
        elif code in ("B10", "B12"):
            output[code] = size * (3 * peak + 0.1 * (code == "B12"))
        elif code not in MERIT_ORDER:
            output[code] = np.full(len(time), 0.6 * size)
    rest = load(country, time) + net_exports(country, time) - sum(output.values())
    for code in filter(installed.__contains__, MERIT_ORDER):
        output[code] = np.clip(rest, 0.08 * installed[code], 0.9 * installed[code])
        if (country, code) == ("DE", "B14"):
            output[code] = np.where(time < NUCLEAR_EXIT, output[code], np.nan)
        rest = rest - np.nan_to_num(output[code])
    return output


def price(country, time):
    return 90 * load(country, time) / COUNTRIES[country][0] - 40 + 8 * _wave(time, "B19", 61, 97)


def reservoir(country, time):
    return COUNTRIES[country][1]["B12"] * (
        700 + 300 * np.cos(2 * np.pi * (_hour(time) / 8766 - 0.7))
    )
