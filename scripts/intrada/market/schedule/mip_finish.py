"""The end of repair: a MIP, started from repair's commitment.

It first frees what the blends leave open, as in relaxation induced neighbourhood search (Danna,
Rothberg and Le Pape, 2005). A case with few units is then solved whole, and another in windows of
hours. All limits count work and never time, so every run gives the same result.
"""

from collections.abc import Callable, Iterator

import numpy as np

from intrada.market.iteration import Market
from intrada.market.schedule.commitment_mip import CommitmentMip
from intrada.market.schedule.repair import Repaired, dispatched
from intrada.market.size import gets_mip, gets_whole_mip
from intrada.settings.market import MarketSettings
from intrada.system import Flags, Floats, States

CLOSED = 1e-7  # a relative gap that counts as none
OPEN = 1e-3  # distance of a blend from the commitment above which it is open
# These trade time against cost, and were chosen by trial on seeded cases and on RTS-GMLC.
# The work of a whole MIP is HiGHS's checks × rows. A million takes a few seconds.
WORK_TO_OPTIMUM = 3e5  # up to this it goes on for the optimum itself
WORK_TO_TOLERANCE = 3e7  # up to this, under `auto`, for a share of `gap_tolerance`
AIM = 0.5  # that share
PART_CHECKS = 100  # HiGHS's checks in a MIP on a part of the commitment
WINDOW = 16  # periods; windows overlap by half
# The work of all windows is simplex iterations, of which a presolve counts one per so many rows.
WINDOW_WORK, ROWS_PER_ITERATION = 40_000, 20


def mip_finish(
    market: Market, best: Repaired, blend: Floats, bound: float, settings: MarketSettings
) -> tuple[Repaired, bool]:
    """Improve repair's schedule, if the case is small enough, and leave the market with the best.

    Args:
        market: With the schedule `best`.
        best: What repair has found.
        blend: By row and hour, the share of the price iteration's commitments that is on.
        bound: On the expected cost.
        settings: `mip_finish` says when to finish, and `gap_tolerance` how far.

    Returns:
        The schedule, and whether the MIP has proved it to be within `gap_tolerance` of the optimum.
    """
    if not gets_mip(market.system, settings) or not blend.size:
        return best, False
    whole, tolerance = gets_whole_mip(market.system, settings), settings.gap_tolerance
    close = best.expected_cost - bound <= (CLOSED if whole else tolerance) * abs(bound)
    if close and market.uncovered().max() < 1e-3:
        return best, True
    mip, start = CommitmentMip(market), market.units.on
    found = mip.solve(start, np.abs(blend - start) > OPEN, _part_limit(tolerance))
    proved = False
    if whole:
        # Where plants weigh risk, the result is no optimum anyway, and a long proof is wasted.
        most = WORK_TO_OPTIMUM if market.risk and market.risk.averse else WORK_TO_TOLERANCE
        most = np.inf if settings.mip_finish == "always" else most

        def enough(checks: int, gap: float) -> bool:
            work = checks * mip.row_count
            return gap <= (AIM * tolerance if work > WORK_TO_OPTIMUM else CLOSED) or work > most

        found = mip.solve(found.on, np.ones(start.shape, bool), enough)
        on, proved = found.on, found.score - found.bound <= tolerance * abs(found.score) + 1e-6
    else:
        # Where the score holds more than the cost, the bound on it moves along.
        target = bound + tolerance * abs(bound) + best.score - best.expected_cost
        on = _search_windows(mip, found.on, found.score, blend, target, _part_limit(tolerance))

    if not np.array_equal(on, start) and market.units.round(
        np.arange(len(on)), market.price, on=on
    ):
        best = min(best, dispatched(market), key=lambda schedule: schedule.score)
    best.restore()
    return best, proved


def _part_limit(tolerance: float) -> Callable[[int, float], bool]:
    return lambda checks, gap: checks > PART_CHECKS or gap <= AIM * tolerance


def _search_windows(
    mip: CommitmentMip,
    on: States,
    score: float,
    blend: Floats,
    target: float,
    enough: Callable[[int, float], bool],
) -> States:
    """Free all units in one window after another, until the score meets the target."""
    work = 0
    for free in _windows(np.abs(blend - on) * mip.size):
        if score <= target or work > WINDOW_WORK:
            break
        found = mip.solve(on, free, enough)
        work += found.iterations + mip.row_count // ROWS_PER_ITERATION
        if found.score < score:
            on, score = found.on, found.score
    return on


def _windows(doubt: Floats) -> Iterator[Flags]:
    """Those first in which the most capacity differs from its blend."""
    hour, left = np.arange(doubt.shape[1]), doubt.sum(axis=0)
    firsts = np.arange(0, max(len(hour) - WINDOW // 2, 1), WINDOW // 2)
    windows = [(hour >= first) & (hour < first + WINDOW) for first in firsts]
    while windows:
        window = windows.pop(int(np.argmax([left @ window for window in windows])))
        left = np.where(window, left / 2, left)
        yield np.broadcast_to(window, doubt.shape)
