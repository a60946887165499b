"""The figure of scale-up."""

from matplotlib.figure import Figure
from xarray import Dataset

from sparge.report.figures.budget import ranked_panels

_NAMES = {
    "wilkinson": "Wilkinson",
    "ohio_state": "Ohio State",
    "krishna_ellenberger": "Krishna-Ellenberger",
}
_CHANGES = {
    "path_diameter": ("diameter (cm)", 100),
    "path_gas_density": ("gas density (kg/m³)", 1),
    "path_gas_velocity": ("gas velocity (cm/s)", 100),
}


def scale_up(data: Dataset) -> Figure:
    figure, ((axes,),) = ranked_panels(data, 1, 1, height=3.4)
    path, holdup, sd = data.path.values, data.path_holdup.values, data.path_holdup_sd.values
    for name, values in zip(data.correlation.values, data.correlation_holdup.values, strict=True):
        axes.plot(path, values, "--", label=_NAMES[name])
    axes.plot(path, holdup, color="black", label="Scaled")
    axes.fill_between(path, holdup - sd, holdup + sd, color="black", alpha=0.12, linewidth=0)
    axes.errorbar(path[[0, -1]], holdup[[0, -1]], sd[[0, -1]], fmt="o", color="black")
    ticks = slice(None, None, (path.size - 1) // 4)
    rows = [scale * data[name].values[ticks] for name, (_, scale) in _CHANGES.items()]
    labels = ["\n".join(f"{value:.4g}" for value in each) for each in zip(*rows, strict=True)]
    axes.set_xticks(path[ticks], labels)
    axes.set(
        title="From the run (left) to the target (right)",
        xlabel="Top to bottom: " + ", ".join(label for label, _ in _CHANGES.values()),
        ylabel="Mean gas holdup (–)",
    )
    axes.legend()
    return figure
