"""What can be wrong with a track, and the flags that say so.

Counts are (sample, active detector), NaN where left out; `active` picks those from the rig's.
"""

from collections.abc import Iterator

import numpy as np

from sparge.carpt.response import Singles
from sparge.carpt.rig import Rig, list_rows
from sparge.core import Flag
from sparge.core.arrays import Booleans, Floats

GROSS = 3.0  # times the deviance of a poor fit
LEVEL_ADVICE = (
    "Give `carpt.since_calibration` for the source's decay, and calibrate at the run's gas "
    "velocity: gains drift, and the holdup changes the attenuation."
)
_LEVEL = 0.02  # relative change of a detector's counts since the calibration
_REACH = 0.25  # radii beyond the calibration points

_AROUND = np.linspace(0, 2 * np.pi, 12, endpoint=False)
_OUTWARDS = np.vstack(
    [np.column_stack([np.cos(_AROUND), np.sin(_AROUND), 0 * _AROUND]), [[0, 0, 1], [0, 0, -1]]]
)


def beyond(points: Floats | None, positions: Floats, variances: Floats, radius: float) -> Booleans:
    """Which positions lie outside the upright prism round `points`, by more than their noise.

    `positions` (m) and their `variances` are (3, sample).
    """
    outside = np.zeros(positions.shape[1], dtype=bool)
    if points is not None:
        limits = (points[:, None] * _OUTWARDS).sum(axis=2).max(axis=0) + _REACH * radius
        # Only a position beyond the prism's inscribed cylinder can be outside it.
        x, y, z = positions
        inner = max(limits[:-2].min(), 0)
        rows = np.flatnonzero((x * x + y * y >= inner**2) | (z > limits[-2]) | (-z > limits[-1]))
        reach = np.einsum("ka,an->kn", _OUTWARDS, positions[:, rows])
        noise = np.einsum("ka,an->kn", _OUTWARDS**2, np.minimum(variances[:, rows], radius**2))
        outside[rows] = (reach > limits[:, None] + 2 * np.sqrt(noise)).any(axis=0)
    return outside


def gap_flags(
    rig: Rig, active: Booleans, located: Booleans, lacking: Booleans, absent: Booleans
) -> Iterator[Flag]:
    """Rows that are `lacking` the count of an `absent` detector, and rows with no position."""
    if (lacking & located).any():
        yield Flag(
            "missing_counts",
            f"Detector {rig.list_detectors(absent, active)} lacks a count in row "
            f"{list_rows(lacking & located)}. The other detectors gave those positions.",
            "Look for empty cells in the counts file. Those positions are less certain.",
        )
    if not located.all():
        yield Flag(
            "missing_samples",
            f"{(~located).sum()} of {len(located)} rows hold too few counts or only zeros, and "
            f"have no position: row {list_rows(~located)}.",
            "Look for interruptions in the counts file. No velocity is taken across them.",
        )


def resolution_flags(
    rig: Rig, active: Booleans, unknowns: int, sd: Floats, located: int
) -> Iterator[Flag]:
    """A coordinate that the layout, or the number of counts, leaves open."""
    advice = "Add detectors at other heights and angles. If the height is known, set fixed.z."
    centres = rig.centres[active, :unknowns]
    centred = centres - centres.mean(axis=0)
    normal = np.linalg.svd(centred, full_matrices=False)[2][-1]
    middle = np.array([0, 0, rig.height / 2])[:unknowns]
    reach = np.hypot(*normal[:2]) * rig.radius + np.abs(normal[2:]) @ middle[2:]
    cuts_vessel = abs((centres.mean(axis=0) - middle) @ normal) < reach
    if cuts_vessel and np.abs(centred @ normal).max() < rig.crystal_diameter / 4:
        yield Flag(
            "unresolved_axis",
            "The detectors lie in one plane, so points mirrored in it give the same counts: "
            f"{'xyz'[np.abs(normal).argmax()]} is not resolved.",
            advice,
        )
        return
    limit = rig.radius / 4
    vague = np.array([np.count_nonzero(each > limit) for each in sd.T]) / max(located, 1)
    if (vague > 0.1).any():
        axes = " and ".join(np.array(list("xyz"))[vague > 0.1])
        yield Flag(
            "unresolved_axis",
            f"The uncertainty of {axes} exceeds {1e3 * limit:.0f} mm, a quarter of the radius, "
            f"in up to {vague.max():.0%} of the samples.",
            advice + " A stronger source or a longer dwell_time also helps.",
        )


def fit_flags(
    rig: Rig, active: Booleans, seen: Singles, expected: Singles, excess: Floats
) -> Iterator[Flag]:
    """Many rows that fit poorly, or any that fits grossly so; `excess` is 1 at a poor fit."""
    poor, gross, total = excess > 1, excess > GROSS, np.isfinite(excess).sum()
    if poor.sum() <= 0.02 * total and not gross.any():
        return
    misfit = np.nansum((np.sqrt(seen[poor]) - np.sqrt(expected[poor])) ** 2, axis=0)[: active.sum()]
    worst = f" Row {list_rows(gross)} may be far off." if gross.any() else ""
    yield Flag(
        "poor_position_fit",
        f"In {poor.sum()} of {total} rows no position explains the counts within counting noise; "
        f"detector {rig.list_detectors(misfit == misfit.max(), active)} fits worst. Those "
        f"positions are less certain than their sd says.{worst}",
        "Check that every detector worked throughout, and that dwell_time, the source and the "
        "contents were as in the calibration.",
    )


def level_flags(
    rig: Rig, active: Booleans, counted: Floats, owed: Floats, scatter: Floats
) -> Iterator[Flag]:
    """A drift too small to spoil the fit of any one row, which biases them all.

    `counted` and `owed` are each detector's sums of counts, measured and modelled.
    """
    counted, owed = counted + 1, owed + 1
    change, overall = counted / owed - 1, counted.sum() / owed.sum() - 1
    drifted = np.abs(change) > np.maximum(np.maximum(_LEVEL, 2 * scatter), 5 / np.sqrt(owed))
    if abs(overall) > max(_LEVEL / 2, 5 / np.sqrt(owed.sum())):
        found = f"The detectors together count {overall:+.1%}"
    elif drifted.any():
        largest = max(change[drifted], key=abs)
        found = f"Detector {rig.list_detectors(drifted, active)} counts up to {largest:+.1%}"
    else:
        return
    yield Flag(
        "count_level_changed",
        f"{found} against the calibration. The true change is larger, because the positions have "
        "shifted to absorb part of it.",
        LEVEL_ADVICE,
    )


def place_flags(
    located: Booleans, on_boundary: Booleans, poor: Booleans, extrapolated: Booleans
) -> Iterator[Flag]:
    """Positions at the edge of the vessel, or away from the calibration points."""
    total, pressed = located.sum(), (on_boundary & poor).sum()
    outside = pressed > 1e-3 * total and pressed > poor.sum() / 2
    if outside or on_boundary.sum() > max(0.15 * total, 3):
        yield Flag(
            "positions_on_boundary",
            f"{on_boundary.sum()} of {total} positions were stopped by the wall, the floor or the "
            f"surface, and {pressed} of them fit poorly there.",
            "Check column.diameter, column.height and the origin of the detectors' positions.",
        )
    if extrapolated.any():
        yield Flag(
            "outside_calibration",
            f"{extrapolated.sum()} of {total} positions lie more than a quarter of the radius "
            f"outside the calibration points, where the model is untested: row "
            f"{list_rows(extrapolated)}.",
            "Add calibration points wherever the particle goes: near the wall, floor and surface.",
        )
