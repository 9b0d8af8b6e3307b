"""The default unit solver: dynamic programmes, with a bound that it proves."""
