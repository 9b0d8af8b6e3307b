from dataclasses import replace

import numpy as np
import pytest
from support.cases import random_case

from intrada.benchmarks.cases import with_reserves
from intrada.benchmarks.kernels import ARITHMETIC, measure_kernels
from intrada.benchmarks.warm_start import time_warm_start
from intrada.case.prices import PricedCase
from intrada.market.run import system_of
from intrada.settings.market import MarketSettings
from intrada.validation.decomposition.sample import instances, population


def test_a_warm_start_ends_at_the_prices_of_a_cold_one():
    case, settings = random_case(0, hours=8), MarketSettings(beta=0.0, mip_finish="never")
    base, member = (system_of(replace(case, load=f * case.load), settings) for f in (1.0, 0.9))
    assert time_warm_start(base, member, settings)["prices_apart"] < 0.1


def test_only_the_sample_with_reserves_is_paid_for_them():
    case, market = random_case(0), MarketSettings(slice_hours=12)
    hourly = np.tile(np.arange(24.0), (3, 1))
    priced = PricedCase(case, hourly, np.zeros((1, 4, 24)), 2 * hourly, 0 * hourly)
    chosen = population(priced, 12).query("slice == 1").head(1)
    (plain,), (paid,) = (instances(priced, chosen, market, reserves=r) for r in (False, True))
    assert plain.prices.reserve_up is None and paid.prices.reserve_down is None
    assert paid.prices.reserve_up.tolist() == 4 * [list(range(24, 48, 2))]


def test_vector_and_scalar_arithmetic_are_told_apart():
    code = "\tvfmadd231pd\t%ymm1\n\tvmovupd\t%ymm1\n\tvaddsd\t%xmm1\n\taddq\t$8\n\tmaxps\t%xmm0\n"
    assert ARITHMETIC.findall(code) == ["p", "s", "p"]


@pytest.mark.slow
def test_the_busiest_kernels_are_vectorised():
    found = measure_kernels(system_of(with_reserves(random_case(0)), MarketSettings()))
    if not found["storages"]["arithmetic"]:
        pytest.skip("only the instructions of x86 are counted")
    for kernel in (found["storages"], found["units"]):
        assert kernel["packed"] > kernel["arithmetic"] / 4
