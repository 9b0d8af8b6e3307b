"""From prices to a schedule: whole commitments, the dispatch, and day-ahead sales."""
