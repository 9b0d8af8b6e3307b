"""The tables that validation stores, named in a module that the workflow can import quickly."""

STUDY_TABLES = (
    *("convergence", "price_week", "price_week_outliers", "price_statistics", "price_accuracy"),
    *("price_duration", "price_profile", "price_course", "zone_prices", "dispatch", "energy_mix"),
    *("flows", "generation_check", "net_exports_check", "earnings", "zone_economics"),
    *("trading_check", "reserve_check", "exchange_check"),
)
RECORD_TABLES = ("run_summary", "slice_summary", "audit_checks", "provenance", "data_quality")
RUNS = ("stochastic", "deterministic")
# A variant whose name begins with one of these is a further row of its study's table III.
TABLED_VARIANTS = ("default-path", "with-", "without-")
# The deterministic run of this variant is reported beside the study's own runs.
KNOWN_BEFOREHAND = "known-beforehand"
OBSERVED_TABLES = (
    *("prices", "generation", "net_exports", "exchanges", "reserve_prices"),
    *("wind", "solar", "turbine_cost"),
)
