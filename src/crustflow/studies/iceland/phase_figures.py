"""How conversions and their multiples arise, and how depth conversion tells them apart."""

import numpy as np
from matplotlib.figure import Figure

from crustflow.earth.layers import PHASES, LayeredModel, delays_per_km
from crustflow.figures.style import BLUE, GREY, PAGE, RED, new_figure, styled
from crustflow.figures.traces import LAG_LABEL, PHASE_COLOURS, wiggles
from crustflow.forward.receiver_function import synthetic_rf
from crustflow.teleseisms.migration import HALF_HEIGHT_WIDTH, coherent_stack, to_depth

MOHO_KM, SLOWNESS_S_KM = 40.0, 0.06
CRUST = LayeredModel.of([MOHO_KM, 0], [6.6, 8.0], [3.71, 4.45])
TIME_S = np.arange(-100, 901) * 0.05
# Each ray's legs in the crust, back from the station.
LEGS = {"P": "P", "Ps": "S", "PpPs": "SPP", "PpSs": "SSP", "PsPs": "SPS"}
LABEL = "SYNTHETIC: computed for a 40 km crust, not a measurement"


@styled
def plot_phases() -> Figure:
    """The rays of direct P, Ps and the multiples, and the receiver function that they make."""
    figure = new_figure(PAGE, 4.6)
    rays, trace = figure.subplots(2, 1)
    velocity = {"P": CRUST.vp_km_s[0], "S": CRUST.vs_km_s[0], "mantle": CRUST.vp_km_s[1]}
    lean = {wave: np.tan(np.arcsin(SLOWNESS_S_KM * v)) for wave, v in velocity.items()}
    for station, (name, legs) in zip((30, 60, 135, 200, 265), LEGS.items(), strict=True):
        x = station - MOHO_KM * np.cumsum([0, *(lean[leg] for leg in legs)])
        for k, leg in enumerate(legs):
            depths = [0, MOHO_KM][:: -1 if k % 2 else 1]
            rays.plot(
                x[k : k + 2],
                depths,
                **({"color": BLUE} if leg == "P" else {"color": RED, "linestyle": "--"}),
            )
        rays.plot([x[-1], x[-1] - 15 * lean["mantle"]], [MOHO_KM, MOHO_KM + 15], color=BLUE)
        rays.plot(station, -1.5, "v", color="black")
        rays.text(station, -4, name, ha="center")
    rays.hlines([0, MOHO_KM], 0, 310, color=GREY, linewidth=0.7)
    rays.text(308, MOHO_KM - 1.5, "Moho", ha="right", color=GREY)
    rays.plot([], [], color=BLUE, label="P")
    rays.plot([], [], "--", color=RED, label="S")
    rays.legend(loc="center right")
    rays.set(
        xlim=(0, 310), ylim=(MOHO_KM + 15, -12), xticks=[], ylabel="Depth (km)", title="(a) Rays"
    )
    radial = synthetic_rf(CRUST, SLOWNESS_S_KM, TIME_S, HALF_HEIGHT_WIDTH / 2)
    wiggles(trace, TIME_S, radial[None], [0], 1)
    delays = MOHO_KM * delays_per_km(velocity["P"], velocity["P"] / velocity["S"], SLOWNESS_S_KM)
    for name, delay in zip(("P", "Ps", "PpPs", "PpSs + PsPs"), (0, *delays), strict=True):
        height = max(float(np.interp(delay, TIME_S, radial)), 0)
        trace.annotate(name, (delay, height), (0, 4), textcoords="offset points", ha="center")
    trace.set(
        xlim=(-5, 30), ylim=(None, 1.2 * radial.max()), xlabel=LAG_LABEL, ylabel="Amplitude (1/s)"
    )
    trace.set_title("(b) Radial receiver function, with pulses 2 s wide")
    return figure


@styled
def plot_multiphase() -> Figure:
    """Depth conversion as each phase at one pulse width and at matched widths, and the stack."""
    figure = new_figure(PAGE, 4)
    panels, depth = figure.subplots(1, 3, sharex=True, sharey=True), np.arange(0, 700) * 0.1
    for axes, widths in zip(panels, ((2, 2, 2), (0.5, 2, 2)), strict=False):
        converted = []
        for phase, width_s in zip(PHASES, widths, strict=True):
            gaussian_a = HALF_HEIGHT_WIDTH / width_s
            radial = synthetic_rf(CRUST, SLOWNESS_S_KM, TIME_S, gaussian_a)[None]
            converted.append(
                to_depth(
                    radial, TIME_S, np.array([SLOWNESS_S_KM]), gaussian_a, phase, CRUST, depth
                )[0]
            )
            label = f"{phase}{' reversed' * (phase == 'PpSs')}, {width_s:g} s"
            axes.plot(converted[-1], depth, color=PHASE_COLOURS[phase], label=label)
        axes.legend(loc="lower right", handlelength=1, fontsize=6.5)
    panels[2].plot(coherent_stack(converted, 20), depth, color="black")
    titles = "(a) One pulse width", "(b) Matched widths", "(c) Coherent stack of (b)"
    for axes, title in zip(panels, titles, strict=True):
        axes.axhline(MOHO_KM, color=GREY, linestyle="--", linewidth=0.7)
        axes.set(title=title, xlabel="Amplitude", xlim=(-0.2, 0.5), ylim=(depth[-1], 0))
    panels[0].set_ylabel("Depth (km); the Moho is dashed")
    return figure
