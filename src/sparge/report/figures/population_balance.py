"""The figure of the population balance."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter
from xarray import Dataset

from sparge.report.figures.budget import banded, ranked_panels
from sparge.report.figures.style import BLUE, GREEN, GREY, ORANGE

_HEIGHT, _DIAMETER = "Height above the distributor (cm)", "Bubble diameter (mm)"
_AKITA = "Akita and Yoshida"
# Variable: title, axis, scale, and the correlations that stand beside it.
_PROFILES = {
    "sauter_diameter": ("Sauter diameter", "d₃₂ (mm)", 1e3, {"sauter_diameter": _AKITA}),
    "interfacial_area": ("Interfacial area", "a (1/m)", 1, {"interfacial_area": _AKITA}),
    "kla": ("Mass transfer", "kLa (1/s)", 1, {"kla": _AKITA, "gas_rate_kla": "0.467 U^0.82"}),
}


def _distributions(field: Axes, curves: Axes, data: Dataset) -> None:
    diameter = 1e3 * data.diameter.values
    gas = data.number_density.values * diameter**3
    density = gas / gas.sum(axis=1, keepdims=True) / np.log(diameter[1] / diameter[0])
    label = "Share of the gas per ln d (–)"
    mesh = field.pcolormesh(diameter, 100 * data.z, density, cmap="Blues", rasterized=True)
    field.figure.colorbar(mesh, ax=field, label=label)
    field.plot(1e3 * data.sauter_diameter, 100 * data.z, color=ORANGE, label="d₃₂")
    field.set(title="Sizes against height", ylabel="Height (cm)")
    for row in (0, data.z.size // 2, -1):
        curves.plot(diameter, density[row], label=f"{100 * data.z.values[row]:.0f} cm")
    curves.set(title="At three heights", ylabel=label, ylim=(0, None))
    held = diameter[density.max(axis=0) > 2e-3 * density.max()]
    low, high = held[0] / 1.2, held[-1] * 1.2
    steps = [1, 2, 5] if high < 40 * low else [1, 3]
    ticks = [t for t in np.outer(10.0 ** np.arange(-2, 3), steps).ravel() if low <= t <= high]
    for axes in (field, curves):
        axes.set(xscale="log", xlabel=_DIAMETER)
        axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.set_xlim(low, high)
        axes.legend()


def _profile(axes: Axes, data: Dataset, name: str) -> None:
    title, label, scale, beside = _PROFILES[name]
    banded(axes, 100 * data.z, data, name, scale=scale, color=BLUE, label="balance")
    for (other, source), color, dashes in zip(
        beside.items(), (ORANGE, GREEN), ("--", ":"), strict=False
    ):
        value = data[f"correlated_{other}"]
        said = source + " (out of range)" * ("comment" in value.attrs)
        axes.axhline(scale * float(value), color=color, linestyle=dashes, label=said)
    axes.set(title=title, xlabel=_HEIGHT, ylabel=label, ylim=(0, 1.45 * axes.get_ylim()[1]))
    axes.legend(loc="upper left")


def _hybrid(fit: Axes, blind: Axes, known: Axes, data: Dataset) -> None:
    verdict = "" if data.attrs["hybrid"] == "accepted" else " (rejected)"
    shown = {
        "hybrid_decay": (fit, f"Hybrid fit{verdict}"),
        "left_out_decay": (blind, "Each sensor from the others"),
    }
    for name, (axes, title) in shown.items():
        axes.set(title=title, xlabel="Time since the shut-off (s)", ylabel="Gas holdup (–)")
        if name not in data:
            axes.text(0.1, 0.5, "There is only one sensor.", transform=axes.transAxes)
            continue
        for index, label in enumerate(data.plane_name.values):
            one = data.isel(plane=index)
            (line,) = axes.plot(one.block_time, one[name], label=label)
            axes.plot(one.block_time, one.block_holdup, ".", color=line.get_color(), alpha=0.6)
    fit.legend()
    names = [str(name).replace("_", " ") for name in data.hybrid_parameter_name.values]
    shares = data.prior_share.values
    known.barh(names, shares, color=[GREY if share > 0.5 else BLUE for share in shares])
    known.axvline(0.5, color="black", linewidth=0.6)
    known.invert_yaxis()
    known.set(title="Grey: left open", xlabel="Uncertainty over the prior's (–)")


def draw(data: Dataset) -> Figure:
    figure, (top, profiles, *more) = ranked_panels(data, 2 + ("hybrid_decay" in data), 3)
    for each in top[:2]:
        each.remove()
    _distributions(figure.add_subplot(top[2].get_gridspec()[0, :2]), top[2], data)
    for axes, name in zip(profiles, _PROFILES, strict=True):
        _profile(axes, data, name)
    for fit, blind, known in more:
        _hybrid(fit, blind, known, data)
    return figure
