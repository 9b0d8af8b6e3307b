"""The paper's claims one by one, with our figure and a verdict by fixed rules."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import pandas as pd

from intrada.validation.decomposition import paper
from intrada.validation.decomposition.estimates import (
    Estimate,
    break_even,
    by_sample,
    by_scenarios,
    growth_exponent,
    model_count,
    one_cut_share,
    saving,
    seconds,
    select,
)

HOLDS, WEAKER, FAILS, UNDECIDED = "holds", "weaker", "fails", "undecided"
ENOUGH_MODELS = 20  # fewer give intervals that cannot be trusted
ENOUGH_SWEPT = 5  # the same models are solved at every point of a sweep, so fewer will do
NEAR = 5.0  # percentage points below a claim that still count as meeting it
NOISE = 5.0  # per cent; a smaller saving counts as none, so that noise cannot turn a verdict
CONSTANT = 1.5  # largest ratio of two times that counts as no dependence
LINEAR = 1.2  # largest exponent that counts as linear growth
CUTS = {"benders-single": "singlecut", "benders-multi": "multicut"}


class Claim(NamedTuple):
    claim: str
    paper: str
    ours: str
    verdict: str


def verdict(ours: Estimate, claimed: float, no_effect: float = NOISE) -> str:
    """For a claim that some percentage is as large as `claimed`."""
    if ours.low > no_effect and ours.value >= claimed - NEAR:
        return HOLDS
    if ours.high >= claimed - NEAR:
        return UNDECIDED
    return WEAKER if ours.low > no_effect else FAILS


def _saving_claim(text: str, ours: Estimate, new: float, old: float) -> Claim:
    claimed = 100 * (1 - new / old)
    return Claim(text, f"{claimed:.0f}%", ours.text("%"), verdict(ours, claimed))


def _gamma_claim(runs: pd.DataFrame) -> Claim:
    gamma, iterations = break_even(runs), select(runs, "benders-multi")["iterations"]
    most, again = iterations.max(), (iterations > 1).sum()
    text = (
        f"{gamma.text()}; {again} of {len(iterations)} need a second cut, at most {most:.0f} cuts"
    )
    if gamma.low == gamma.high == paper.GAMMA < most:
        result = HOLDS
    elif gamma.low <= paper.GAMMA and gamma.high >= min(paper.GAMMA, most):
        result = UNDECIDED
    else:
        result = FAILS
    return Claim("Break-even with closed, gamma", str(paper.GAMMA), text, result)


def timing_claims(runs: pd.DataFrame) -> Iterator[Claim]:
    for solver, name in CUTS.items():
        share, claimed = one_cut_share(select(runs, solver)), paper.ONE_CUT_PERCENT[solver]
        result = verdict(share, claimed, no_effect=50)
        yield Claim(f"Solved with one cut, {name}", f"{claimed:.0f}%", share.text("%"), result)
    single, multi = (paper.VARIANT_SECONDS[solver] for solver in CUTS)
    for extended, words in ((False, "without"), (True, "with")):
        ours = saving(*(seconds(runs, solver, extended) for solver in reversed(CUTS)))
        text = f"Multicut faster than singlecut, {words} extensions"
        yield _saving_claim(text, ours, multi[extended], single[extended])
    for solver, name in CUTS.items():
        plain, extended_seconds = paper.VARIANT_SECONDS[solver]
        ours = saving(seconds(runs, solver), seconds(runs, solver, extensions=False))
        yield _saving_claim(f"Extensions speed up {name}", ours, extended_seconds, plain)
    yield _gamma_claim(runs)
    ours = saving(seconds(runs, "hybrid"), seconds(runs, "closed"))
    times = paper.SOLVER_SECONDS
    yield _saving_claim("Hybrid faster than closed", ours, times["hybrid"], times["closed"])


def scaling_claims(scaling: pd.DataFrame) -> Iterator[Claim]:
    closed, multi = (by_scenarios(scaling, s, "stored_mb") for s in ("closed", "benders-multi"))
    if len(multi) < 2:
        return
    span = f"{multi.index[0]:.0f} to {multi.index[-1]:.0f} scenarios"
    lower = (100 * (1 - multi / closed))[closed > 0]
    if len(lower):
        least, most = paper.MEMORY_SAVING_PERCENT
        result = HOLDS if lower.min() >= least - NEAR else WEAKER if lower.iloc[-1] > 0 else FAILS
        ours = ", ".join(f"{value:.0f}% at {count:.0f}" for count, value in lower.items())
        ours = ours.replace("-", "−")
        yield Claim("RAM lower than closed, by scenarios", f"{least} to {most}%", ours, result)
    build = by_scenarios(scaling, "benders-multi", "build_seconds")
    ratio = build.iloc[-1] / build.iloc[0]
    result = HOLDS if ratio <= CONSTANT else FAILS
    yield Claim("Build time of Benders", "constant", f"× {ratio:.2f} from {span}", result)
    for solver, name in (("benders-multi", "multicut"), ("closed", "closed")):
        exponent = growth_exponent(by_scenarios(scaling, solver, "seconds"))
        ours = f"exponent {exponent:.2f} from {multi.index[-2]:.0f} to {multi.index[-1]:.0f}"
        result = HOLDS if exponent <= LINEAR else FAILS
        yield Claim(f"Time grows with scenarios, {name}", "linearly", ours, result)


def sensitivity_claim(sensitivity: pd.DataFrame) -> Claim:
    times = select(sensitivity, "benders-multi").groupby(["alpha", "beta"])["seconds"].mean()
    ratio = times.max() / times.min()
    ours = f"slowest setting × {ratio:.2f} the fastest"
    result = HOLDS if ratio <= CONSTANT else FAILS
    return Claim("Time of multicut depends on alpha and beta", "little", ours, result)


def _judged(found: Iterable[Claim], runs: pd.DataFrame, enough: int) -> list[Claim]:
    too_few = model_count(runs) < enough
    return [claim._replace(verdict="sample too small") if too_few else claim for claim in found]


def claims(
    runs: pd.DataFrame, scaling: pd.DataFrame | None, sensitivity: pd.DataFrame | None
) -> pd.DataFrame:
    """Every claim for every sample on which it was measured."""
    scaled, varied, rows = by_sample(scaling), by_sample(sensitivity), []
    for name, timed in by_sample(runs).items():
        found = _judged(timing_claims(timed), timed, ENOUGH_MODELS)
        if name in scaled:
            found += _judged(scaling_claims(scaled[name]), scaled[name], ENOUGH_SWEPT)
        if name in varied:
            found += _judged([sensitivity_claim(varied[name])], varied[name], ENOUGH_SWEPT)
        rows += [{"sample": name, **claim._asdict()} for claim in found]
    return pd.DataFrame(rows)
