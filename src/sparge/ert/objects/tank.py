"""The complete electrode model of a unit disc of liquid, without a mesh."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial.legendre import leggauss, legvander

from sparge.core.arrays import Floats
from sparge.ert import plates

_FELT = 4  # shapes of current density that are felt away from their plate


@dataclass(frozen=True, eq=False)
class Tank:
    """Plates at `angles`, each covering `arc`, with `contacts` in radii over conductivity.

    Current densities are coefficients (degree * electrode) of the shapes in `plates`.
    """

    angles: Floats
    arc: float
    contacts: Floats

    @cached_property
    def _modes(self) -> tuple[Floats, np.ndarray]:
        gap = max(plates.narrowest_gap(self.angles, self.arc), 1e-3)
        harmonics = plates.harmonics_for(gap)
        weights = np.sqrt(plates.taper(harmonics, harmonics[-1]) / (np.pi * harmonics))
        return harmonics, plates.spectrum(self.angles, self.arc, harmonics) * weights

    @cached_property
    def _impedance(self) -> Floats:
        harmonics, modes = self._modes
        own = plates.own_part(self.arc, harmonics[-1])[0, :, 0]
        parts = modes.view(float)
        drop = np.kron(plates.contact_drop(self.arc), self.contacts)
        return parts @ parts.T + np.kron(own, np.eye(self.angles.size)) + np.diag(drop)

    @cached_property
    def shunt(self) -> Floats:
        """Minus the current densities that potentials along the plates drive within them."""
        count = self.angles.size
        return np.pad(np.linalg.inv(self._impedance[count:, count:]), (count, 0))

    @cached_property
    def densities(self) -> Floats:
        """Current densities (shape, electrode) for unit current into each electrode."""
        count = self.angles.size
        return np.eye(len(self.shunt), count) - self.shunt @ self._impedance[:, :count]

    @cached_property
    def transfer(self) -> Floats:
        """Transfer resistances, up to a constant."""
        return self._impedance[: self.angles.size] @ self.densities

    @cached_property
    def sources(self) -> tuple[np.ndarray, Floats]:
        """Gauss points on the plates, as complex numbers, and the current of each shape there.

        Only the first shapes are counted, because the rest are not felt away from their plate.
        """
        nodes, weights = leggauss(_FELT)
        points = np.exp(1j * np.add.outer(nodes * self.arc / 2, self.angles)).ravel()
        shares = legvander(nodes, _FELT - 1) * weights[:, None] / 2
        return points, np.kron(shares, np.eye(self.angles.size)).astype(float)

    @cached_property
    def at_sources(self) -> tuple[Floats, Floats]:
        """`densities` and `shunt`, as currents at the Gauss points."""
        shares = self.sources[1]
        felt = slice(len(shares))
        return shares @ self.densities[felt], shares @ self.shunt[felt, felt] @ shares.T

    def contact_slopes(self) -> Floats:
        """Derivatives (electrode, a, b) of `transfer` by the logarithm of each contact."""
        own = self._by_plate(self.densities)
        drop = np.outer(self.contacts, plates.contact_drop(self.arc))
        return own.transpose(0, 2, 1) @ (drop[..., None] * own)

    def angle_slopes(self) -> Floats:
        """Derivatives (electrode, a, b) of `transfer` by the angle of each plate."""
        harmonics, modes = self._modes
        turned = (1j * harmonics * modes).view(float) @ (modes.view(float).T @ self.densities)
        half = self._by_plate(self.densities).transpose(0, 2, 1) @ self._by_plate(turned)
        return half + half.transpose(0, 2, 1)

    def gradients(self, points: np.ndarray) -> np.ndarray:
        """``du/dx - i du/dy`` (point, electrode) at complex `points` clear of the plates."""
        return -1 / np.pi / np.subtract.outer(points, self.sources[0]) @ self.at_sources[0]

    def _by_plate(self, densities: Floats) -> Floats:
        count = self.angles.size
        return densities.reshape(-1, count, count).transpose(1, 0, 2)
