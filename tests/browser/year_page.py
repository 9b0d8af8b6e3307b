"""Write the report of a made-up year with 41 intraday zones, and say how large it is.

    PYTHONPATH=tests python tests/browser/year_page.py DIR [MINUTES]

If DIR is a copy of a study, its figures are in the page too.
"""

import sys
from pathlib import Path

import pandas as pd
from support.series import made_up_plants, made_up_series, store

from intrada.report import style
from intrada.report.exhibits import catalogue
from intrada.report.explorer.places import layout
from intrada.report.page import write_page

ZONES = """
    AT BE BG CH CZ DE DK_1 DK_2 EE ES FI FR GB GR HR HU IT_CALA IT_CNOR IT_CSUD IT_NORD IT_SARD
    IT_SICI IT_SUD LT LV NL NO_1 NO_2 NO_3 NO_4 NO_5 PL PT RO RS SE_1 SE_2 SE_3 SE_4 SI SK
"""


def main(study, minutes):
    zones = ZONES.split()
    places, _ = layout(zones, [])
    nearest = ((places[:, None] - places) ** 2).sum(axis=2).argsort(axis=1)[:, 1:5]
    borders = sorted(
        {(*sorted([zones[a], zones[b]]),) for a, row in enumerate(nearest) for b in row}
    )
    time = pd.date_range("2023-12-31T23:00Z", "2024-12-31T23:00Z", freq=f"{minutes}min")[:-1]
    series = made_up_series(zones, borders, time, list(style.FUELS)[:12])
    store(study, series, made_up_plants([f"Plant {k}" for k in range(3000)], zones), "DE")
    write_page(study, [e for e in catalogue() if (study / "figures" / f"{e.name}.txt").exists()])
    print(f"{series.shape[1]} series: {(study / 'report.html').stat().st_size / 1e6:.1f} MB")


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 15)
