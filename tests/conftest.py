import os

# No test may reach the real ENTSO-E service or see a real token.
os.environ["ENTSOE_ENDPOINT_URL"] = "http://127.0.0.1:9/"
os.environ.pop("ENTSOE_API_KEY", None)
# Test processes run side by side, one per core.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "POLARS_MAX_THREADS"):
    os.environ.setdefault(variable, "1")
