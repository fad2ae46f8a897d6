"""Finding every crust that one station's data allow."""

import numpy as np
from scipy.ndimage import minimum_filter

from crustflow.config.moho import StationMohoSettings
from crustflow.crust.moho import crusts as c
from crustflow.crust.moho.crusts import Crusts, Prior, joined
from crustflow.crust.moho.fitting import Fitter, Peaks
from crustflow.crust.moho.rayleigh import Rayleigh
from crustflow.crust.moho.waveforms import Waveforms

STEP_KM = 0.8
# A peak whose log evidence is this far below the best is given up.
HOPELESS = 14.0


def _pooled(*peaks: Peaks) -> Peaks:
    crusts, evidence, covariance = zip(*peaks, strict=True)
    return Peaks(joined(*crusts), np.concatenate(evidence), np.concatenate(covariance))


def _distinct(peaks: Peaks, most: int, reach: float = HOPELESS) -> Peaks:
    """The best peaks, without those that several starts have led to."""
    x, kept = peaks.crusts.values, list[int]()
    kind = 3 * peaks.crusts.cover + peaks.crusts.shape
    # Ps's delay and that of the multiples place a Moho, whatever the velocity.
    two_way = x[:, c.MOHO] / x[:, c.VP]
    marks = np.column_stack(
        [
            two_way * (x[:, c.VPVS] - 1) / 0.3,
            two_way * (x[:, c.VPVS] + 1) / 0.7,
            x[:, c.BOUNDARY] / 2.5,
            (x[:, c.COVER] - x[:, c.COVER_VS]) / np.where(peaks.crusts.cover == c.ROCK, 9, 0.2),
        ]
    )
    for k in np.argsort(-peaks.log_evidence):
        same = (kind[kept] == kind[k]) & (np.abs(marks[kept] - marks[k]).max(1) < 1)
        if peaks.log_evidence[k] > peaks.log_evidence.max() - reach and not same.any():
            kept.append(k)
    return peaks.take(kept[:most])


def _lowest(fitter: Fitter, grid: Crusts, shape: tuple[int, ...], most: int) -> Crusts:
    """The best local minima of the cost over a grid of crusts."""
    cost = fitter.cost(grid).reshape(shape)
    minima = np.flatnonzero(cost == minimum_filter(cost, 3, mode="nearest"))
    return grid.take(minima[np.argsort(cost.flat[minima])[:most]])


def _covers(fitter: Fitter) -> Peaks:
    """The best covers of each kind, over rock with no Moho."""
    prior = fitter.prior
    two_way_s, vs = (
        x.ravel() for x in np.meshgrid(np.geomspace(0.4, 8, 40), [0.45, 0.8, 1.3, 2.1])
    )
    sediment = prior.typical(c.SEDIMENT, c.NO_MOHO).changed(
        log_cover_km=np.log(two_way_s * vs / 2), log_cover_vs=np.log(vs)
    )
    ice = prior.typical(c.ICE, c.NO_MOHO).changed(log_cover_km=np.log(np.geomspace(0.3, 4.5, 40)))
    starts = _lowest(fitter, sediment, (4, 40), 4), _lowest(fitter, ice, (40,), 2)
    return fitter.solve(joined(prior.typical(c.ROCK, c.NO_MOHO), *starts), 8)


def _one_layer(fitter: Fitter, cover: Crusts, settings: StationMohoSettings, most: int) -> Crusts:
    depth = np.arange(*settings.depth_km, STEP_KM) + STEP_KM / 2
    ratio = settings.vpvs + settings.vpvs_spread * np.linspace(-2.1, 2.1, 7)
    depths, ratios = (x.ravel() for x in np.meshgrid(depth, ratio))
    grid = fitter.prior.reshaped(cover, c.ONE_LAYER).changed(moho_km=depths, vpvs=ratios)
    return _lowest(fitter, grid, (ratio.size, depth.size), most)


def _two_layers(fitter: Fitter, one: Crusts, settings: StationMohoSettings) -> Crusts:
    """The boundary that was found as the Moho under another, and as one above the Moho."""
    found, start = one.values[0], fitter.prior.reshaped(one, c.TWO_LAYERS)
    seconds, starts = found[c.MOHO] / found[c.VP], []
    change = np.array([-0.06, 0, 0.06])
    above = np.arange(np.exp(found[c.COVER]) + c.THINNEST_KM, found[c.MOHO] - c.THINNEST_KM, 1.0)
    if above.size:
        depths, steps = (x.ravel() for x in np.meshgrid(above, [-0.4, 0.3, 0.6]))
        same = np.ones(depths.size)
        grid = start.changed(
            boundary_km=depths, step_km_s=steps, moho_km=same * seconds * start.values[0, c.VP]
        )
        starts.append(_lowest(fitter, grid, (3, above.size), 3))
    upper_vp, boundary = 6.25, seconds * 6.25
    below = np.arange(boundary + c.THINNEST_KM, min(boundary + 40, settings.depth_km[1]), STEP_KM)
    if below.size:
        depths, changes = (x.ravel() for x in np.meshgrid(below, change))
        lower_share, same = 1 - boundary / depths, np.ones(depths.size)
        grid = start.changed(
            moho_km=depths,
            boundary_km=boundary * same,
            vp_km_s=upper_vp + lower_share * (0.75 + start.values[0, c.GRADIENT] / 2),
            step_km_s=0.75 * same,
            vpvs=found[c.VPVS] + lower_share * changes,
            vpvs_step=changes,
        )
        starts.append(_lowest(fitter, grid, (change.size, below.size), 3))
    return joined(start.take([]), *starts)


def find_peaks(
    waveforms: Waveforms, rayleigh: Rayleigh | None, settings: StationMohoSettings
) -> Peaks:
    """The peaks of the posterior, best first: the cover, then one boundary, then two."""
    fitter = Fitter(Prior(settings, dispersion=False), waveforms)
    covers = _covers(fitter)
    # A Moho changes the fit of a cover, so one that trails now may still win.
    soft = covers.take(covers.crusts.cover != c.ROCK)
    slow = _distinct(soft.take(soft.log_evidence > covers.log_evidence.max() - 12), 2).crusts
    plain = fitter.prior.typical(c.ROCK, c.NO_MOHO)
    plain.values[:, c.AMPLITUDE] = covers.crusts.values[0, c.AMPLITUDE]
    likely, best_is_slow = (
        joined(plain, slow),
        covers.crusts.cover[covers.log_evidence.argmax()] != c.ROCK,
    )
    starts = [
        _one_layer(fitter, likely.take([k]), settings, 10 if k == best_is_slow else 5)
        for k in range(len(likely.values))
    ]
    one = _distinct(fitter.solve(joined(*starts), 3), 14, 2 * HOPELESS)
    one = _distinct(fitter.solve(one.crusts, 6), 14, 2 * HOPELESS)
    seeds = _distinct(one, 4).crusts
    starts = [_two_layers(fitter, seeds.take([k]), settings) for k in range(len(seeds.values))]
    peaks, none = one, _distinct(covers, 2).crusts
    if len((two := joined(*starts)).values):
        peaks = _pooled(one, fitter.solve(_distinct(fitter.solve(two, 3), 12).crusts, 6))
    if rayleigh:
        fitter = Fitter(Prior(settings, dispersion=True), waveforms, rayleigh)
        peaks = fitter.solve(_distinct(peaks, 14, 2 * HOPELESS).crusts, 3)
        peaks, none = fitter.solve(_distinct(peaks, 7).crusts, 5), fitter.solve(none, 4).crusts
    else:  # The likeliest set the answer, so they are given time to settle.
        peaks = _distinct(peaks, 30, 2 * HOPELESS)
        peaks = _pooled(fitter.solve(peaks.crusts.take(slice(6)), 25), peaks.take(slice(6, None)))
    peaks = _pooled(peaks, fitter.solve(none, 4))
    return _distinct(peaks, 30, 2 * HOPELESS)
