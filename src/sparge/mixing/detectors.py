"""What a detector sees of a model's zones, and the marks by which its curve is described."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sparge.core import Flag, HoldupProfile, InputError
from sparge.core.arrays import Floats
from sparge.core.series import peak_offset, rise_time


@dataclass(frozen=True)
class View:
    """By default a detector counts all the tracer in one section alike (Gupta 2002, eq. 6-99a).

    With the liquid's linear `attenuation` (1/m) it is collimated along a diameter (eq. 6-99b).
    With a `width` (m) it sees up and down the column, as a Gaussian of that standard deviation.
    """

    attenuation: float | None = None
    gas_attenuation: float = 0.0
    width: float | None = None

    def sensitivity(
        self, holdup: HoldupProfile, radius: float, edges: ArrayLike
    ) -> tuple[Floats, Floats]:
        """To the gas and to the liquid of the rings between `edges`, over that of an even view."""
        if self.attenuation is None:
            return np.ones(np.size(edges) - 1), np.ones(np.size(edges) - 1)
        from sparge.radiotracer import attenuated_weights, inventory_weights  # Slow to import.

        even, seen = (
            inventory_weights(holdup, edges),
            attenuated_weights(
                holdup,
                edges,
                radius=radius,
                liquid_attenuation=self.attenuation,
                gas_attenuation=self.gas_attenuation,
            ),
        )
        return seen.gas / np.maximum(even.gas, 1e-300), seen.liquid / even.liquid

    def heights(self, z: float, top: float) -> tuple[Floats, Floats]:
        """The heights within the dispersion that a detector at `z` sees, and their weights."""
        if self.width is None:
            return np.array([z]), np.ones(1)
        from sparge.radiotracer import axial_weights

        edges = np.linspace(max(z - 4 * self.width, 0), min(z + 4 * self.width, top), 401)
        return (edges[1:] + edges[:-1]) / 2, axial_weights(edges, [z], width=self.width)[0]


def require_inside(heights: Sequence[float] | Floats, top: float, what: str = "A detector") -> None:
    for z in heights:
        if not 0 <= z <= top * (1 + 1e-9):
            raise InputError(
                f"{what} at a height of {z:g} m is outside the dispersion, which is {top:g} m "
                "high. Check its height and `column.height`."
            )


def add_samples(reader: Floats, nodes: np.ndarray, x: Floats, at: Floats, weights: Floats) -> None:
    """Add to `reader` the weighted values `at` some heights, between `nodes` that lie at `x`."""
    position = np.interp(at, x, np.arange(x.size))
    lower = np.minimum(position.astype(int), x.size - 2)
    np.add.at(reader, nodes[lower], weights * (lower + 1 - position))
    np.add.at(reader, nodes[lower + 1], weights * (position - lower))


def normalised(signals: Floats) -> Floats:
    """Each curve over its own maximum."""
    return signals / np.maximum(signals.max(axis=-1, keepdims=True), 1e-300)


def peak_time(time: Floats, curve: Floats) -> float:
    """By a parabola through the three highest of evenly spaced points; NaN if it never falls."""
    top = int(np.argmax(curve))
    if curve[-1] > (1 - 1e-4) * curve[top]:
        return np.nan
    if top == 0:
        return float(time[0])
    return float(time[top] + (time[1] - time[0]) * peak_offset(curve, top))


def peak_width(time: Floats, curve: Floats) -> float:
    """The full width at half height; NaN if the curve has not fallen that far."""
    if curve[-1] >= curve.max() / 2:
        return np.nan
    return -rise_time(-time[::-1], curve[::-1], 0.5) - rise_time(time, curve, 0.5)


def unfinished_flags(time: Floats, signals: Floats) -> list[Flag]:
    """A flag if a curve, which is to be divided by its maximum, still rises at the end."""
    rise = signals[:, -1] - signals[:, int(0.9 * (time.size - 1))]
    peaks = signals.max(axis=1)
    if not np.any((signals[:, -1] >= 0.999 * peaks) & (rise > 0.005 * peaks)):
        return []
    return [
        Flag(
            "prediction_unfinished",
            f"A predicted response is still rising after {time[-1]:.4g} s, so it was divided by "
            "less than its maximum, and its rise times are too short.",
            "Give a longer `duration`.",
        )
    ]
