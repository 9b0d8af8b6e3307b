"""Day-ahead and intraday electricity markets under forecast uncertainty."""
