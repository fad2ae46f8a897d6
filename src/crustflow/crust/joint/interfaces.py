"""The simplest models that fit: a fine upper crust over one interface or two."""

from collections.abc import Iterable
from functools import cache
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from crustflow.crust.joint.inversion import JointProblem, Layering, State, tied_model
from crustflow.crust.joint.significance import interface_snr
from crustflow.forward.dispersion import NoRayleighMode
from crustflow.runtime.arrays import Array

# The fine model is a close start, so the first step needs little damping.
DAMPING = 0.03
# Pairs are first tried this far apart, which is less than a pulse is wide in depth.
COARSE_KM = 2.0
SOLVED = 6
# With the other interface left out, the velocities change and move one by up to this much.
CANDIDATE_KM = 5.0


class Simplified(NamedTuple):
    """The best velocities for given interfaces."""

    depths_km: tuple[float, ...]
    layering: Layering
    state: State

    @property
    def jumps_km_s(self) -> Array:
        """The rise of Vs at each interface."""
        return np.diff(self.state.vs_km_s)[~self.layering.smoothed]

    def aic(self, count: float) -> float:
        """Akaike's (1974) criterion for `count` independent data of unknown variance."""
        parameters = self.state.vs_km_s.size + len(self.depths_km)
        return float(count * np.log(max(self.state.misfit, 1e-300)) + 2 * parameters)


class Scan(NamedTuple):
    """The best models with one and two interfaces, if any has Vs rising, and the choice."""

    depth_km: Array
    misfit: Array
    one: Simplified | None
    two: Simplified | None
    chosen: Simplified | None
    independent_data: float
    snr: Array
    """Of each chosen interface's arrivals."""
    possible_b_km: float
    """The deeper of two interfaces that fit better than the chosen one, but are not proven."""


def _start(
    problem: JointProblem, fine_km_s: Array, depths_km: tuple[float, ...]
) -> Simplified | None:
    settings, fine_base = problem.settings, np.cumsum(problem.fine.thickness_km[:-1])
    upper = fine_base[fine_base <= settings.interfaces.upper_crust_km + 1e-9]
    # Layers that long periods added stay free, or the interfaces would stand in for the mantle.
    deep = fine_base[settings.layers - (fine_base.size > settings.layers) :]
    base = np.concatenate([upper, depths_km, deep])
    layering = Layering(np.append(np.diff(base, prepend=0), 0), ~np.isin(base, depths_km))
    # Each layer starts with the fine model's travel time across it.
    knots = np.concatenate([[0], fine_base, [fine_base[-1] + 1]])
    bounds = np.concatenate([[0], base, knots[-1:]])
    time_s = np.interp(bounds, knots, np.append(0, np.cumsum(np.diff(knots) / fine_km_s)))
    try:
        state = problem.linearise(np.diff(bounds) / np.diff(time_s), layering)
    except NoRayleighMode:
        return None
    return Simplified(depths_km, layering, state)


def _solved(problem: JointProblem, start: Simplified | None) -> Simplified | None:
    return start and start._replace(state=problem.solve(start.state, start.layering, DAMPING)[0])


def _best(models: Iterable[Simplified | None]) -> Simplified | None:
    rising = (model for model in models if model and np.all(model.jumps_km_s > 0))
    return min(rising, key=lambda model: model.state.objective, default=None)


def _best_pair(problem: JointProblem, fine_km_s: Array, depths: Array) -> Simplified | None:
    """Rank a coarse grid of pairs by one linear step, solve the best, and descend from there."""
    rules = problem.settings.interfaces

    @cache
    def start(i: int, j: int) -> Simplified | None:
        allowed = 0 <= i < j < depths.size and depths[j] - depths[i] > rules.min_apart_km - 1e-6
        return _start(problem, fine_km_s, (depths[i], depths[j])) if allowed else None

    promised = {}
    for pair in combinations(range(0, depths.size, max(1, int(COARSE_KM / rules.step_km))), 2):
        if (one := start(*pair)) and np.all(
            np.diff(one.state.stepped(DAMPING))[~one.layering.smoothed] > 0
        ):
            promised[pair] = one.state.promised
    solved: dict[tuple[int, int], Simplified | None] = {}
    waiting, best = set(sorted(promised, key=promised.__getitem__)[:SOLVED]), None
    while waiting:
        solved |= {pair: _solved(problem, start(*pair)) for pair in sorted(waiting)}
        if (best := _best(solved.values())) is None:
            break
        i, j = np.searchsorted(depths, best.depths_km).tolist()
        waiting = set(product((i - 1, i, i + 1), (j - 1, j, j + 1))) - solved.keys()
    return best


def _shows_both(depths: Array, misfit: Array, pair_km: tuple[float, ...]) -> bool:
    """Whether the one-interface scan has a minimum near each depth (Jenkins et al., 2018)."""
    known = np.isfinite(misfit)
    if known.sum() < 3:
        return False
    curve = np.pad(np.interp(depths, depths[known], misfit[known]), 1, constant_values=np.inf)
    minima = depths[(curve[1:-1] <= curve[:-2]) & (curve[1:-1] <= curve[2:])]
    nearest = [minima[np.abs(minima - depth).argmin()] for depth in pair_km]
    return nearest[0] != nearest[1] and np.abs(np.subtract(nearest, pair_km)).max() <= CANDIDATE_KM


def scan_interfaces(problem: JointProblem, fine_km_s: Array) -> Scan:
    """One interface, or two where the fit, the one-interface scan and the noise all allow both."""
    rules = problem.settings.interfaces
    depths = np.arange(rules.depth_km[0], rules.depth_km[1] + 1e-6, rules.step_km).round(6)
    singles = [_solved(problem, _start(problem, fine_km_s, (depth,))) for depth in depths]
    one, two = _best(singles), _best_pair(problem, fine_km_s, depths)
    richest = two or one
    count = problem.independent_data(richest.state) if richest else np.nan
    misfit = np.array([model.state.misfit if model else np.nan for model in singles])

    def snr(simple: Simplified | None) -> Array:
        if simple is None:
            return np.array([np.nan])
        model = tied_model(simple.layering.thickness_km, simple.state.vs_km_s, problem.settings)
        return interface_snr(problem, model, simple.depths_km)

    better = (
        two is not None
        and two.jumps_km_s.min() >= rules.min_jump_km_s
        and (
            one is None or (two.state.misfit < one.state.misfit and two.aic(count) < one.aic(count))
        )
    )
    chosen, possible_km = one, np.nan
    if two and better:
        weaker = snr(two).min()
        if _shows_both(depths, misfit, two.depths_km) and weaker >= rules.min_snr:
            chosen = two
        elif weaker >= rules.min_snr / 2:
            possible_km = two.depths_km[-1]
    return Scan(depths, misfit, one, two, chosen, count, snr(chosen), possible_km)
