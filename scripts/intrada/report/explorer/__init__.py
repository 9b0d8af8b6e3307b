"""The part of the report in which a reader chooses a zone and a week."""
