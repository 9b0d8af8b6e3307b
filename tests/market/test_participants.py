"""A new participant needs one class, and one line in the roster."""

import numpy as np
import pytest
from support.cases import merit_order_case

from intrada.case.arrays import to_system
from intrada.market.clearing import clear
from intrada.market.participants import roster
from intrada.market.participants.bids import Bidder, Bids
from intrada.settings.market import MarketSettings


class DemandResponse(Bidder):
    """In every zone, consumers shed up to 60 MW for 30 €/MWh."""

    def bids(self):
        zones = np.arange(len(self.system.zones.load))
        return Bids(zones, cost=30.0, least=0.0, most=60.0)


@pytest.mark.parametrize(("method", "within"), [("proximal", 0.01), ("subgradient", 0.5)])
def test_a_new_participant_sets_the_price_and_enters_cost_and_bound(method, within, monkeypatch):
    monkeypatch.setattr(roster, "PARTICIPANTS", [*roster.PARTICIPANTS, DemandResponse])
    outcome = clear(to_system(merit_order_case(), 0.8, 0.0), MarketSettings(price_method=method))
    # Loads of 80, 150 and 90 MW: shedding 50 MW replaces the peaker at 50 €/MWh.
    assert outcome.price_day_ahead[0] == pytest.approx([10, 30, 10], abs=within)
    assert outcome.day_ahead.output[1] == pytest.approx([0, 0, 0])
    assert outcome.expected_cost == pytest.approx(270 * 10 + 50 * 30)
    assert outcome.lower_bound == pytest.approx(4200, abs=100 * within)
