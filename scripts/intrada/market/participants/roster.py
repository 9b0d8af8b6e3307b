"""Who takes part in every market. A new participant needs a line here."""

from intrada.market.participants.base import Participant
from intrada.market.participants.bids import Curtailment, Surplus, Unserved
from intrada.market.participants.network import Network
from intrada.market.participants.storage import StoragePlants

# The thermal units join these in the form that a method needs: see `Auction.seat`.
PARTICIPANTS: list[type[Participant]] = [Curtailment, Surplus, Unserved, Network, StoragePlants]
