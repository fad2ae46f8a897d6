"""A sensor's estimated azimuth through time."""

import pandas as pd
from matplotlib.figure import Figure

from crustflow.figures.style import BLUE, GREY, PAGE, RED, new_figure, say_empty, styled


@styled
def plot_orientation(code: str, events: pd.DataFrame, periods: pd.DataFrame) -> Figure:
    """Each event's estimate, the periods found in them, and what the metadata say."""
    figure = new_figure(PAGE, 3.2)
    axes = figure.subplots()
    axes.set_title(f"{code}: azimuth of the first horizontal from P motion")
    if events.empty:
        say_empty(axes, "No sound record.")
        return figure
    events = events.sort_values("p_time")
    time, counted = events["p_time"], events["counted"].astype(bool)
    azimuth = events["azimuth_deg"]
    # Angles are drawn from -45, so that a sensor that points north is not cut in two.
    for number, period in enumerate(periods.itertuples()):
        if period.second_reversed:
            azimuth = azimuth.mask(
                time.between(period.start, period.end), events["mirrored_azimuth_deg"]
            )
        level = (period.azimuth_deg + 45) % 360 - 45
        axes.plot(
            [period.start, period.end],
            [level, level],
            "|-",
            color=RED,
            linewidth=1.5,
            label=None if number else "Period",
            zorder=3,
        )
        text = f"{period.azimuth_deg:.0f}°" + (
            ", second reversed" if period.second_reversed else ""
        )
        box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1}
        axes.annotate(
            text, (period.start, level), (0, 7), textcoords="offset points", color=RED, bbox=box
        )
    shown = (azimuth + 45) % 360 - 45
    axes.plot(time[counted], shown[counted], "o", color=BLUE, markersize=3, label="Event")
    axes.plot(
        time[~counted],
        shown[~counted],
        "o",
        color=GREY,
        markersize=3,
        fillstyle="none",
        markeredgewidth=0.5,
        label="Unclear P, not counted",
    )
    stated = ((events["stated_azimuth_deg"] + 45) % 360 - 45).where(events["oriented"].astype(bool))
    if stated.notna().any():
        axes.step(time, stated, "k--", where="post", linewidth=0.8, label="Metadata")
    axes.set(xlabel="Date", ylabel="Azimuth (°)", ylim=(-45, 315), yticks=range(-45, 316, 45))
    figure.legend(loc="outside lower center", ncols=4)
    return figure
