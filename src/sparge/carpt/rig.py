"""The vessel, the source and the detectors of a particle-tracking experiment."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sparge.carpt import photons
from sparge.carpt.obstacles import GEOMETRY, Collimator, Housing, Tube
from sparge.core import HoldupProfile, InputError
from sparge.core.arrays import Booleans, Floats
from sparge.core.errors import require_positive
from sparge.core.radiation import Isotope, attenuation


def as_points(values: ArrayLike, what: str) -> Floats:
    """A copy of `values` as finite rows of x, y, z."""
    points = np.array(values, dtype=float, ndmin=2, order="C")
    if points.ndim != 2 or points.shape[1] != 3 or not len(points):
        raise InputError(f"The {what} need rows of x, y and z, but have the shape {points.shape}.")
    bad = ~np.isfinite(points).all(axis=1)
    if bad.any():
        raise InputError(f"The {what} lack a coordinate in row {list_rows(bad)}.")
    return points


def list_rows(chosen: ArrayLike) -> str:
    """The chosen rows, counted from 1, for a message."""
    return _list(str(index + 1) for index in np.flatnonzero(chosen))


def _list(words: Iterable[str], most: int = 20) -> str:
    every = list(words)
    return ", ".join(every[:most]) + (f" and {len(every) - most} more" * (len(every) > most))


def radial_axes(faces: ArrayLike) -> Floats:
    """Axes for crystals that look horizontally at the axis of the vessel."""
    axes = as_points(faces, "detector faces") * [1, 1, 0]
    length = np.linalg.norm(axes, axis=1)
    if (length == 0).any():
        raise InputError(
            f"Detector {list_rows(length == 0)} is on the axis of the vessel, so it has no radial "
            "direction. Give axis_x, axis_y and axis_z."
        )
    return axes / length[:, None]


@dataclass(frozen=True, kw_only=True, eq=False)
class Rig:
    """An upright cylindrical vessel, its floor centred on the origin, and NaI crystals. SI units.

    `faces` (detector, 3) are the centres of the crystals' front faces, and `axes` point from
    there into the crystals; their length does not matter. `radius` is that of the bore and `height`
    that of the contents. The liquid attenuates as water of `liquid_density`; None means an empty
    vessel. Only the product of `activity`, `peak_to_total` and a detector's gain matters. With
    `photon_transport` that ratio is computed for each position instead. `build_up` is b in the
    factor ``1 + b * optical depth`` for scattered photons that are counted. `names` are used in
    messages.
    """

    faces: Floats
    axes: Floats
    crystal_diameter: float
    crystal_length: float
    radius: float
    height: float
    isotope: Isotope
    activity: float
    dwell_time: float
    liquid_density: float | None
    wall_material: str | None = None
    wall_thickness: float = 0.0
    peak_to_total: float = 0.35
    photon_transport: bool = False
    build_up: float = 0.0
    housing: Housing | None = None
    collimator: Collimator | None = None
    tubes: tuple[Tube, ...] = ()
    names: tuple[str, ...] | None = None

    def __post_init__(self) -> None:
        require_positive(
            crystal_diameter=self.crystal_diameter,
            crystal_length=self.crystal_length,
            column_radius=self.radius,
            column_height=self.height,
            activity=self.activity,
            dwell_time=self.dwell_time,
            peak_to_total_ratio=self.peak_to_total,
        )
        if self.wall_thickness != 0:
            require_positive(wall_thickness=self.wall_thickness)
            if self.wall_material is None:
                raise InputError("The wall has a thickness but no material.")
        faces, axes = as_points(self.faces, "detector faces"), as_points(self.axes, "detector axes")
        if len(axes) != len(faces) or (self.names is not None and len(self.names) != len(faces)):
            raise InputError(f"Each of the {len(faces)} detectors needs one axis and one name.")
        length = np.linalg.norm(axes, axis=1)
        if (length == 0).any():
            raise InputError(
                f"The axis of detector {self.list_detectors(length == 0)} has no direction. "
                "Give a point further along it than the face."
            )
        object.__setattr__(self, "faces", faces)
        object.__setattr__(self, "axes", axes / length[:, None])
        self._require_crystals_outside()
        self._require_obstacles_fit()
        self.coefficients()  # These refuse an unknown material now, not in the middle of a fit.
        self.obstacles(0, None)

    def _require_obstacles_fit(self) -> None:
        beyond = [np.hypot(t.x, t.y) + t.diameter / 2 > 1.001 * self.radius for t in self.tubes]
        if any(beyond):
            raise InputError(
                f"Tube {list_rows(beyond)} reaches beyond the wall. Check its position and size."
            )
        if self.collimator and self.collimator.diameter < self.crystal_diameter:
            raise InputError("The collimator's outer diameter is less than the crystal's.")

    def _require_crystals_outside(self) -> None:
        face, centre = (np.hypot(*points[:, :2].T) for points in (self.faces, self.centres))
        inside = np.zeros(len(face), dtype=bool)
        for r, z in ((face, self.faces[:, 2]), (centre, self.centres[:, 2])):
            inside |= (r < 0.99 * self.radius) & (z > 0) & (z < self.height)
        backwards = (face >= 0.99 * self.radius) & (face - centre > 0.4 * self.crystal_length)
        backwards &= ~inside | (face >= self.radius)
        if backwards.any():
            raise InputError(
                f"The axis of detector {self.list_detectors(backwards)} points at the vessel. "
                "It must run from the face into the crystal, away from the vessel."
            )
        if inside.any():
            raise InputError(
                f"Detector {self.list_detectors(inside)} is inside the vessel, whose radius is "
                f"{self.radius:g} m. Check the unit of the positions, and that x and y are "
                "measured from the axis of the column."
            )

    @property
    def centres(self) -> Floats:
        """The centres of the crystals, (detector, 3) in m."""
        return self.faces + self.axes * self.crystal_length / 2

    @property
    def peak_rate(self) -> float:
        """Photopeak counts per second at unit gain and unit total efficiency."""
        return self.activity * self.isotope.photons_per_decay * self.peak_to_total

    def coefficients(self) -> Floats:
        """Attenuation in liquid, wall and crystal, in 1/m: a row for each line of the source."""
        density, wall = self.liquid_density, self.wall_material
        rows = [
            (
                0.0 if density is None else attenuation("water", energy, density=density),
                0.0 if wall is None else attenuation(wall, energy),
                attenuation("sodium iodide", energy),
            )
            for energy in self.isotope.lines
        ]
        return np.array(rows)

    def peak_factor(self, detector: int, points: Floats) -> Floats:
        """The peak-to-total ratio for a source at each point, relative to `peak_to_total`."""
        if not self.photon_transport:
            return np.ones(len(points))
        offset, axis = points - self.centres[detector], self.axes[detector]
        offsets = np.column_stack([offset @ axis, np.linalg.norm(np.cross(offset, axis), axis=1)])
        size = (self.crystal_diameter / 2, self.crystal_length)
        return photons.peak_to_total(*size, self.isotope, offsets) / self.peak_to_total

    def ends(self, detector: int) -> tuple[float, float]:
        """Heights at which the contents end: the floor or the surface, for a detector beyond it."""
        height = self.faces[detector, 2]
        return (0.0 if height < 0 else -1e9, self.height if height > self.height else 1e9)

    def obstacles(self, detector: int, holdup: HoldupProfile | None) -> Floats:
        """The rows of `sparge.carpt.obstacles` for the tubes and one detector's own shields."""
        place, rows = (self.faces[detector], self.axes[detector]), []
        if self.housing:
            size = (self.crystal_diameter / 2, self.crystal_length)
            rows += self.housing.cylinders(*place, *size, self.isotope)
        if self.collimator:
            rows += self.collimator.cylinders(*place, self.crystal_length, self.isotope)
        liquid = self.coefficients()[:, 0] if self.tubes else np.empty(0)
        for tube in self.tubes:
            gas = holdup(np.hypot(tube.x, tube.y) / self.radius) if holdup else 0.0
            rows += tube.cylinders(self.height, liquid * (1 - gas), self.isotope)
        return np.array(rows, dtype=float).reshape(-1, GEOMETRY + len(self.isotope.lines))

    def per_detector(self, values: ArrayLike, what: str) -> Floats:
        """One value for each detector, from that many or from one for all."""
        array, size = np.array(values, dtype=float), len(self.faces)
        if array.shape not in ((), (size,)):
            raise InputError(f"There are {size} detectors but {array.size} values of {what}.")
        return np.broadcast_to(array, size)

    def list_detectors(self, chosen: ArrayLike, among: Booleans | None = None) -> str:
        """The names or numbers of the detectors chosen from all, or `among` some."""
        if among is not None:
            chosen = np.isin(np.arange(len(among)), np.flatnonzero(among)[np.asarray(chosen)])
        if self.names is None:
            return list_rows(chosen)
        return _list(self.names[index] for index in np.flatnonzero(chosen))
