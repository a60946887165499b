"""An instrument's flaws, found from its readings of plain liquid.

Each drive has its own amplitude. Each electrode has a contact impedance, an error of position, a
leak to the current sink, and a gain on its potential above that sink. Each measuring pair has a
gain and an offset. Every flaw has a prior about zero, so one that is absent is not invented.
"""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from sparge.core.arrays import Floats, Integers
from sparge.ert import plates, screening
from sparge.ert.objects.noise import noise_levels
from sparge.ert.objects.tank import Tank
from sparge.ert.pattern import Pattern

# Prior standard deviations. Angles are in pitches, and offsets in median readings.
_SPREADS = {
    "scale": 10.0,
    "width": 0.2,
    "contact": 2.0,
    "contacts": 0.5,
    "angles": 0.01,
    "leaks": 0.01,
    "channels": 0.02,
    "drives": 0.03,
    "pairs": 0.01,
    "offsets": 0.02,
}
_USUAL_CONTACT = 0.1  # times the width
_ITERATIONS = 10


class _Circuit(NamedTuple):
    """Each is (reading, electrode).

    `currents` enter the liquid, and `probes` are the weights with which the reading takes the
    electrodes' potentials, both after the leaks. `terms` add up to the reading without its offset,
    and `returns` is how much it falls with each leak.
    """

    currents: Floats
    probes: Floats
    terms: Floats
    returns: Floats


@dataclass(frozen=True, eq=False)
class Instrument:
    """The nominal plates and `pattern`, with the `flaws` named in `_SPREADS`.

    Readings are in the model's units, in which `typical` is the median one.
    """

    angles: Floats
    arc: float
    pattern: Pattern
    typical: float
    flaws: dict[str, Floats]

    @cached_property
    def tank(self) -> Tank:
        """The plates as they are. No width closes more than nine tenths of the stated gap."""
        flaws, gap = self.flaws, plates.narrowest_gap(self.angles, self.arc)
        arc = min(self.arc * np.exp(flaws["width"][0]), self.arc + 0.9 * gap)
        contacts = _USUAL_CONTACT * self.arc * np.exp(flaws["contact"] + flaws["contacts"])
        return Tank(self.angles + flaws["angles"] * 2 * np.pi / self.angles.size, arc, contacts)

    @cached_property
    def _circuit(self) -> _Circuit:
        pattern, flaws, transfer = self.pattern, self.flaws, self.tank.transfer
        each = np.eye(self.angles.size)
        above_sink = each - each[pattern.currents.argmin(axis=0)][:, None]  # (drive, e, e)
        leak = above_sink.transpose(0, 2, 1) @ (flaws["leaks"][:, None] * above_sink)
        loaded = np.linalg.inv(each + leak @ transfer)
        supplied = pattern.currents * np.exp(flaws["scale"] + flaws["drives"])
        currents = np.einsum("dab,bd->da", loaded, supplied)
        potentials = np.einsum("dab,db->da", above_sink, currents @ transfer)
        weights = pattern.measurements * np.exp(np.add.outer(flaws["channels"], flaws["pairs"]))
        probes = loaded @ above_sink.transpose(0, 2, 1) @ weights
        drive, pair = pattern.drive, pattern.pair
        returns = (above_sink @ transfer @ probes)[drive, :, pair] * potentials[drive]
        terms = weights.T[pair] * potentials[drive]
        return _Circuit(currents[drive], probes[drive, :, pair], terms, returns)

    @property
    def readings(self) -> Floats:
        """What the instrument reads in plain liquid."""
        offsets = self.typical * self.flaws["offsets"][self.pattern.pair]
        return self._circuit.terms.sum(axis=1) + offsets

    @cached_property
    def response(self) -> Floats:
        """Derivatives of the readings by the upper triangle of the transfer resistances."""
        currents, probes, _, _ = self._circuit
        currents, probes = currents.T.copy(), probes.T.copy()
        rows = [currents[a] * probes[a:] + probes[a] * currents[a:] for a in range(len(probes))]
        for row in rows:
            row[0] /= 2
        return np.vstack(rows).T

    def slopes(self) -> dict[str, Floats]:
        """Derivatives (reading, value) of the readings by each kind of flaw."""
        pattern, tank, (_, _, terms, returns) = self.pattern, self.tank, self._circuit
        signal = terms.sum(axis=1, keepdims=True)
        narrower = Tank(tank.angles, tank.arc * np.exp(-1e-3), tank.contacts).transfer
        contacts = self.response @ upper(tank.contact_slopes()).T
        pairs = np.eye(pattern.measurements.shape[1])[pattern.pair]
        return {
            "scale": signal,
            "width": self.response @ upper(1e3 * (tank.transfer - narrower))[:, None],
            "contact": contacts.sum(axis=1, keepdims=True),
            "contacts": contacts,
            "angles": self.response @ upper(tank.angle_slopes()).T * 2 * np.pi / self.angles.size,
            "leaks": -returns,
            "channels": terms,
            "drives": signal * np.eye(pattern.currents.shape[1])[pattern.drive],
            "pairs": signal * pairs,
            "offsets": self.typical * pairs,
        }


@dataclass(frozen=True)
class Calibration:
    """The fitted `instrument`. A reading of the file times its `factor` is in the model's units.

    `sd` is how far each reading of the reference is expected to lie from the instrument's.
    """

    instrument: Instrument
    factor: Floats
    residuals: Floats
    sd: Floats


def upper(matrices: Floats) -> Floats:
    """The upper triangles (..., entry) of symmetric matrices."""
    return matrices[..., *triangle(matrices.shape[-1])]


@cache
def triangle(count: int) -> tuple[Integers, Integers]:
    """Rows and columns of an upper triangle."""
    rows, columns = np.triu_indices(count)
    return rows, columns


def calibrate(angles: Floats, arc: float, pattern: Pattern, reference: Floats) -> Calibration:
    """Fit the flaws to a `reference` frame by Gauss-Newton steps, reweighted by the misfit."""
    count = angles.size
    sizes = dict.fromkeys(_SPREADS, count) | {"scale": 1, "width": 1, "contact": 1}
    sizes["pairs"] = sizes["offsets"] = pattern.measurements.shape[1]
    sizes["drives"] = pattern.currents.shape[1]
    spread = np.repeat(list(_SPREADS.values()), list(sizes.values()))
    model = pattern.read(Tank(angles, arc, np.full(count, _USUAL_CONTACT * arc)).transfer)
    quiet = ~pattern.driven
    typical = float(np.median(np.abs(model[quiet])))
    factor = screening.restore_signs(reference, model)
    factor /= screening.amplitude(reference[quiet], model[quiet])
    measured = reference * factor

    def built(values: Floats) -> Instrument:
        parts = np.split(values * spread, np.cumsum(list(sizes.values()))[:-1])
        return Instrument(angles, arc, pattern, typical, dict(zip(sizes, parts, strict=True)))

    values, sd = np.zeros(spread.size), np.hypot(model, typical) * np.where(quiet, 0.05, 0.2)
    instrument = built(values)
    for _ in range(_ITERATIONS):
        slopes = np.hstack(list(instrument.slopes().values())) * spread / sd[:, None]
        misfit = (measured - instrument.readings) / sd
        normal = cho_factor(slopes.T @ slopes + np.eye(values.size))
        step = cho_solve(normal, slopes.T @ misfit - values)
        for share in (1, 0.4, 0.1):
            trial = values + share * step / max(np.abs(step[:3] * spread[:3]).max(), 1)
            tried = built(trial)
            left = (measured - tried.readings) / sd
            if left @ left + trial @ trial < misfit @ misfit + values @ values:
                values, instrument = trial, tried
                break
        residuals = measured - instrument.readings
        sd = np.maximum(noise_levels(residuals, model, pattern, 1e-3 * typical), sd / 4)
    return Calibration(instrument, factor, residuals, sd)
