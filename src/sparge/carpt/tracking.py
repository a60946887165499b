"""Positions of the particle from counts, by Poisson maximum likelihood or a published method."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sparge.carpt import track_checks as checks
from sparge.carpt.baselines import ChiSquareSearch, DistanceCount
from sparge.carpt.calibration import Calibration
from sparge.carpt.efficiency_map import EfficiencyMap
from sparge.carpt.faults import FaultSearch, fault_flags
from sparge.carpt.locating import Baseline, Locator, Record, pack
from sparge.carpt.response import build_response
from sparge.carpt.rig import Rig, as_points, list_rows
from sparge.carpt.starts import Starts, build_starts
from sparge.core import Flag, HoldupProfile, InputError
from sparge.core.arrays import Booleans, Floats, Integers
from sparge.core.errors import require_positive

METHODS = ("likelihood", "chi_square", "distance_count")


@dataclass(frozen=True, kw_only=True)
class Track:
    """One estimate for each row of counts; NaN where a row holds too few, or only zeros.

    `positions` and their `sd` are (sample, 3), in m; the sd holds counting noise and the
    detectors' `scatter`, and is zero for a fixed z. `deviance` follows chi-square with
    `degrees_of_freedom` where the model holds, less one for each count left out. `poor_fit` marks
    a deviance that chance gives once in 10,000 samples, and `far_off` three times that.
    `on_boundary` marks an estimate that the wall, the floor or the surface stopped, and
    `extrapolated` one well outside the calibration points. `masked` is, for each detector, the
    number of rows from which it was left out as silent or drifting.
    """

    positions: Floats
    sd: Floats
    deviance: Floats
    degrees_of_freedom: int
    poor_fit: Booleans
    far_off: Booleans
    on_boundary: Booleans
    extrapolated: Booleans
    masked: Integers
    flags: tuple[Flag, ...]


class Tracker:
    """A calibrated rig with its efficiency map. Threads may share a tracker.

    `gain`, `dead_time` (s), `background` (1/s), `scatter` (the model's relative error) and `active`
    hold a value for each detector; nothing of an inactive detector is used. Without an
    `efficiency_map` one is built for `holdup`, where None means no gas. `fixed_z` is the height of
    a particle that is known to stay in one plane. `calibrated` are the points that the calibration
    used; without them no position counts as extrapolated.

    `method` is one of `METHODS`. The chi-square search scans a grid of `grid_spacing`; the
    distance-count method needs the `calibrated_counts` (point, detector). A detector whose gain
    drifts by more than `drift_limit` is masked, and a change common to all is allowed for; None
    does neither.
    """

    def __init__(
        self,
        rig: Rig,
        gain: ArrayLike,
        dead_time: ArrayLike,
        *,
        background: ArrayLike = 0.0,
        scatter: ArrayLike = 0.0,
        holdup: HoldupProfile | None = None,
        efficiency_map: EfficiencyMap | None = None,
        active: ArrayLike = True,
        fixed_z: float | None = None,
        calibrated: ArrayLike | None = None,
        calibrated_counts: ArrayLike | None = None,
        method: str = "likelihood",
        grid_spacing: float = 0.01,
        drift_limit: float | None = 0.04,
    ) -> None:
        self._rig, self._fixed_z = rig, fixed_z
        # A baseline's own bias would pass for a drift.
        self._drift_limit = drift_limit if method == "likelihood" else None
        self._calibrated = None if calibrated is None else as_points(calibrated, "known points")
        self._active, unknowns = rig.per_detector(active, "mask") != 0, 3 if fixed_z is None else 2
        if self._active.sum() < unknowns:
            raise InputError(
                f"{unknowns} coordinates need at least as many working detectors, but there "
                f"are {self._active.sum()}."
            )
        self.response = build_response(
            rig,
            gain,
            dead_time,
            background=background,
            scatter=scatter,
            holdup=holdup,
            efficiency_map=efficiency_map,
            active=active,
            fixed_z=fixed_z,
        )
        self._locator = Locator(
            self.response, self._method(method, grid_spacing, calibrated_counts)
        )

    @classmethod
    def of(cls, calibration: Calibration, **options: Any) -> "Tracker":
        """The tracker of a calibration, with its correction and its held-out scatter."""
        used = calibration.used
        return cls(
            calibration.rig,
            **calibration.detectors,
            calibrated=calibration.used_points,
            calibrated_counts=np.where(used, calibration.measured_counts, np.nan)[used.any(axis=1)],
            **options,
        )

    def _method(self, name: str, spacing: float, counts: ArrayLike | None) -> Starts | Baseline:
        if name not in METHODS:
            raise InputError(f"Unknown method {name!r}. Use one of: {', '.join(METHODS)}.")
        if name == "likelihood":
            return build_starts(self.response)
        if name == "chi_square":
            return ChiSquareSearch(self.response, spacing)
        if counts is None or self._calibrated is None:
            raise InputError("The distance-count method needs the calibration's points and counts.")
        known = np.asarray(counts, dtype=float)[:, self._active]
        return DistanceCount(
            self._rig.centres[self._active], self._calibrated, known, self._fixed_z
        )

    def locate(self, counts: ArrayLike, *, samples: float = 1, age: ArrayLike = 0.0) -> Track:
        """The position in the vessel for each row of `counts` (sample, detector).

        A row is the counts of one dwell, or their mean over `samples` dwells. `age` (s), for each
        row or for all, is the time since the calibration, over which the source has decayed.
        A count of NaN is left out, and so are those of a detector that is silent or drifts. Apart
        from that, a row's result depends on no other row, so a record may be located in pieces.
        """
        require_positive(samples=samples)
        record, size = self._record(counts, float(samples), age), self.response.size
        lacking = (record.known < size) & (record.known > 0)
        absent = np.isnan(record.seen[lacking, :size]).sum(axis=0) > 0
        self._locator.solve(record, np.arange(len(lacking)))
        search = FaultSearch(self._locator, record, self._drift_limit)

        rig, active, unknowns = self._rig, self._active, self._locator.unknowns
        (x, y, z), excess = record.positions, self._locator.excess(record)
        located, variance = np.isfinite(record.deviance), record.variances
        variance[variance <= 0] = np.inf
        on_boundary = x * x + y * y > rig.radius**2 * (1 - 2e-6)
        if self._fixed_z is None:
            on_boundary |= (z <= 0) | (z >= rig.height)
        else:
            variance[2, located] = 0
        extrapolated = checks.beyond(self._calibrated, record.positions, variance, rig.radius)
        sd, masked = np.sqrt(variance, out=variance).T, np.zeros(len(active), dtype=np.int64)
        for fault in search.faults:
            masked[np.flatnonzero(active)[fault.detector]] += len(fault.rows)
        counted, owed = search.counted.sum(axis=0), search.owed.sum(axis=0)
        flags = (
            *fault_flags(rig, active, search),
            *checks.gap_flags(rig, active, located, lacking, absent),
            *checks.resolution_flags(rig, active, unknowns, sd, int(located.sum())),
            *checks.fit_flags(rig, active, record.seen, record.expected, excess),
            *checks.level_flags(
                rig, active, counted, owed, self.response.scatter[:size].astype(float)
            ),
            *checks.place_flags(located, on_boundary, excess > 1, extrapolated),
        )
        return Track(
            positions=record.positions.T,
            sd=sd,
            deviance=record.deviance,
            degrees_of_freedom=size - unknowns,
            poor_fit=excess > 1,
            far_off=excess > checks.GROSS,
            on_boundary=on_boundary,
            extrapolated=extrapolated,
            masked=masked,
            flags=flags,
        )

    def _record(self, counts: ArrayLike, samples: float, age: ArrayLike) -> Record:
        table = np.ascontiguousarray(np.atleast_2d(np.asarray(counts, dtype=float)))
        if table.ndim != 2 or table.shape[1] != len(self._active):
            raise InputError(
                f"The counts need a column for each of the {len(self._active)} detectors, but "
                f"have the shape {table.shape}."
            )
        half_lives = np.asarray(age, dtype=float) / self._rig.isotope.half_life
        if half_lives.shape not in ((), (len(table),)) or not (np.abs(half_lives) < 20).all():
            raise InputError(
                "The time since the calibration must be given once or for each row, and be under "
                "20 half-lives. Check it, the isotope and the unit of time."
            )
        seen, expected = np.empty((2, len(table), len(self.response.offset)), np.float32)
        known = np.empty(len(table), dtype=np.int64)
        pack(table, np.flatnonzero(self._active), seen, known)
        if (known < 0).any():
            raise InputError(
                f"Row {list_rows(known < 0)} has a negative or impossibly large count. "
                "Give raw counts, and leave a missing value empty."
            )
        levels = np.full(len(table), -np.log(2)) * half_lives
        return Record(seen, known, levels, samples, expected, np.empty((7, len(table))))
