"""Images and holdups from the voltages of each ring."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from sparge.core import Flag, HoldupProfile, InputError, ProfileEstimate
from sparge.core.arrays import Floats
from sparge.ert import (
    Imaging,
    MixtureLaw,
    Order,
    Pattern,
    RingResult,
    reconstruct,
    reconstruct_volume,
    wave_velocity,
)
from sparge.ert.screening import steady_mean
from sparge.io.netcdf import Result
from sparge.steps.ert_rings import Recorded, Rig, about
from sparge.steps.inputs import Inputs
from sparge.steps.profiles import add_profiles
from sparge.steps.rings import add_equations
from sparge.steps.shutoff import holds_shutoff, note_steady_part, steady_samples

_TUBES = Flag(
    "tubes_not_modelled",
    "The column has tubes, but the readings are interpreted as those of an open section.",
    "Distrust the image and the profile's shape; check the mean against another instrument.",
)
_UNTIMED = Flag(
    "frames_untimed",
    "The frames have no times, so `time` counts them as one a second. No mean depends on it.",
    "Give `ert.frame_rate`, or a time column.",
)


def read(inputs: Inputs) -> None:
    for _ in Rig(inputs).each():
        pass


def _options(inputs: Inputs) -> dict[str, Any]:
    """What a ring's image and the volume's have in common."""
    settings, column = inputs.settings["ert"], inputs.settings["column"]
    image = dict(settings["image"])
    weight, rule = image.pop("weight"), image.pop("rule")
    return {
        "radius": inputs.radius,
        "pixels": settings["pixels"] or (256 if settings["segment"] else 64),
        "liquid_height": column.get("liquid_height"),
        "dispersion_height": column.get("height"),
        "regularisation": weight or rule,
        "imaging": Imaging(**image),
        "law": MixtureLaw(settings["mixture"]["law"], settings["mixture"]["contrast"]),
    }


def _steady_frames(rig: Rig, time: Floats, timed: bool) -> tuple[int, tuple[Flag, ...]]:
    if timed:
        return steady_samples(rig.inputs, time)
    if holds_shutoff(rig.inputs):
        raise InputError(
            "A shut-off needs the times of the frames. Give ert.frame_rate, or a time column."
        )
    return time.size, ()


def _solve_ring(rig: Rig, ring: Mapping[str, Any], recorded: Recorded) -> tuple[RingResult, Floats]:
    """What the ring saw, and the time of each frame."""
    settings, flags, time = rig.settings, recorded.flags, recorded.time
    if time is None:
        time = np.arange(len(recorded.frames)) / (settings["frame_rate"] or 1.0)
        if not settings["frame_rate"] and time.size > 1:
            flags += (_UNTIMED,)
    steady, doubts = _steady_frames(rig, time + ring["delay"], _UNTIMED not in flags)
    with about(ring):
        seen = reconstruct(
            rig.electrodes,
            recorded.pattern,
            recorded.reference,
            recorded.frames,
            ring_height=ring["height"],
            exponent=settings["exponent"],
            segment=settings["segment"],
            frame_images=settings["frame_images"],
            steady_frames=steady,
            **_options(rig.inputs),
        )
    return replace(seen, flags=seen.flags + flags + doubts), time


def _aligned(series: Sequence[Any], places: Sequence[Any], size: int) -> np.ndarray:
    """The rings' series on one axis, NaN where a ring has no entry."""
    joined = np.full((len(series), size, *series[0].shape[1:]), np.nan, dtype=series[0].dtype)
    for row, values, place in zip(joined, series, places, strict=True):
        row[place] = values
    return joined


def _padded(series: Sequence[Any]) -> np.ndarray:
    return _aligned(series, [np.arange(len(each)) for each in series], max(map(len, series)))


def _estimates(rings: Sequence[RingResult]) -> Iterator[ProfileEstimate]:
    for ring in rings:
        covariance = np.diag([ring.mean_holdup_sd**2, np.nan, np.nan])
        mean_alone = ProfileEstimate(HoldupProfile(ring.mean_holdup, np.nan, np.nan), covariance)
        yield ring.profile or mean_alone


def _add_series(result: Result, rings: Sequence[RingResult], times: Sequence[Floats]) -> None:
    time = np.unique(np.concatenate(times))
    places = [np.searchsorted(time, each) for each in times]
    result.axis("time", time)
    series = [ring.holdup_series for ring in rings]
    result.add("holdup_series", _aligned(series, places, time.size), "ring time")
    if rings[0].holdup_frames is not None:
        images = [ring.holdup_frames for ring in rings]
        result.add("holdup_frames", _aligned(images, places, time.size), "ring time y x")
    if time.size > 1:
        shown = [each[ring.snapshot_frames] for ring, each in zip(rings, times, strict=True)]
        result.add("snapshot_time", _padded(shown), "ring snapshot")
        snapshots = _padded([ring.snapshots for ring in rings])
        result.add("holdup_snapshots", snapshots, "ring snapshot snapshot_row snapshot_column")


def _add_readings(result: Result, rings: Sequence[RingResult]) -> None:
    for name, field in (
        ("reference_reading", "reference"),
        ("uniform_reading", "reference_model"),
        ("reciprocity_error", "reciprocity"),
        ("measured_change", "measured"),
        ("fitted_change", "fitted"),
    ):
        result.add(name, _padded([getattr(ring, field) for ring in rings]), "ring reading")
    result.add("reading_order", [ring.order for ring in rings], "ring")


def _add_phases(result: Result, rings: Sequence[RingResult]) -> None:
    if found := [ring.phases for ring in rings if ring.phases]:
        result.add("phase", np.array([each.phase for each in found], np.float32), "ring y x")
        sd = [each.insulating_sd for each in found]
        result.add("insulating_fraction", [each.insulating for each in found], "ring", sd=sd)
        result.add("conducting_fraction", [each.conducting for each in found], "ring")


def _add_velocities(
    result: Result, rig: Rig, rings: Sequence[RingResult], times: Sequence[Floats]
) -> None:
    if len(rings) < 2:
        raise InputError("A velocity needs two rings. Add one, or remove ert.velocity.")
    if any(_UNTIMED in ring.flags for ring in rings):
        raise InputError("A velocity needs the times of the frames. Give ert.frame_rate.")
    heights = [ring["height"] for ring in rig.rings]
    records = []
    for time, stated, ring in zip(times, rig.rings, rings, strict=True):
        steady = steady_samples(rig.inputs, time + stated["delay"])[0]
        records.append((time[:steady] + stated["delay"], ring.holdup_series[:steady]))
    found = {
        f"rings {a + 1} to {b + 1}": wave_velocity(records[a], records[b], heights[b] - heights[a])
        for a, b in pairwise(np.argsort(heights, kind="stable"))
    }
    result.labels("ring_pair", list(found))
    speeds, sd = ([getattr(each, name) for each in found.values()] for name in ("velocity", "sd"))
    result.add("wave_velocity", speeds, "ring_pair", sd=sd)
    result.add("wave_correlation", [each.peak for each in found.values()], "ring_pair")
    for name, each in found.items():
        result.flag(each.flags, name.capitalize())


def _joint_record(rig: Rig, rings: Sequence[RingResult]) -> tuple[Pattern, list, np.ndarray]:
    """The pattern, reference and frames of all rings as one, and the readings found sound."""
    sound = [np.isfinite(ring.measured) for ring in rings]
    if whole := rig.whole():
        pattern = whole.pattern
        if isinstance(rig.stated, Order) and not rig.files_state_pattern:
            pattern = rings[0].pattern.multiplexed(len(rings))
        assert isinstance(pattern, Pattern)
        within, kept, count = *np.zeros((2, pattern.reading_count), bool), rig.electrodes.count
        for index, own in enumerate(sound):
            keep = pattern.within(slice(index * count, (index + 1) * count))[1]
            within[keep], kept[keep] = True, own
        across = np.isin(pattern.drive, pattern.drive[kept]) & np.isin(
            pattern.pair, pattern.pair[kept]
        )
        return pattern, [whole.reference, whole.frames], np.where(within, kept, across)
    if len({ring.holdup_series.size for ring in rings}) > 1:
        raise InputError("A volume needs as many frames from every ring. Crop the longer files.")
    edges = np.cumsum([0, *map(len, sound)])
    reference = np.empty((1, edges[-1]))
    frames = np.empty((rings[0].holdup_series.size, edges[-1]), np.float32)
    for (start, end), recorded in zip(pairwise(edges), rig.each(), strict=True):
        reference[:, start:end] = steady_mean(recorded.reference)
        frames[:, start:end] = recorded.frames
    pattern = Pattern.stacked([ring.pattern for ring in rings])
    return pattern, [reference, frames], np.concatenate(sound)


def _add_volume(result: Result, rig: Rig, rings: Sequence[RingResult], time: Floats) -> None:
    pattern, (reference, frames), sound = _joint_record(rig, rings)
    image = partial(
        reconstruct_volume,
        rig.electrodes,
        pattern,
        reference,
        ring_heights=[ring["height"] for ring in rig.rings],
        sound=sound,
        **_options(rig.inputs),
    )
    steady = _steady_frames(rig, time, _UNTIMED not in rings[0].flags)[0]
    volume = image(frames=frames[:steady])
    if steady < len(frames):
        volume = replace(volume, series=image(frames=frames).series)
    axis = result.variables["time"][1]
    result.axis("z", volume.z)
    result.add("volume_holdup", volume.holdup, "z y x")
    series = _aligned([volume.series], [np.searchsorted(axis, time)], axis.size)[0]
    result.add("slice_holdup_series", series, "time z")
    result.flag(volume.flags, "Volume")


def compute(inputs: Inputs) -> Result:
    rig = Rig(inputs)
    settings = rig.settings
    rings, times = zip(
        *map(_solve_ring, [rig] * len(rig.rings), rig.rings, rig.each()), strict=True
    )
    result = Result("Gas holdup by electrical resistance tomography")
    result.axis("ring", np.arange(len(rings)) + 1)
    result.axis("y", rings[0].y)
    result.axis("x", rings[0].x)
    result.add("ring_height", np.array([ring["height"] for ring in rig.rings], dtype=float), "ring")
    result.add("electrode_angle", rig.electrodes.angles, "electrode")
    for name in ("conductivity_ratio", "holdup"):
        result.add(name, [getattr(ring, name) for ring in rings], "ring y x")
    if absolute := settings["absolute"]:
        images = [absolute["conductivity"] * ring.conductivity_ratio for ring in rings]
        result.add("mixture_conductivity", images, "ring y x")
    for name in ("mean_from", "regularisation"):
        result.add(name, [getattr(ring, name) for ring in rings], "ring")
    add_profiles(result, list(_estimates(rings)), inputs.radius, "ring")
    add_equations(result, [ring.observation for ring in rings])
    _add_series(result, rings, times)
    if not any(_UNTIMED in ring.flags for ring in rings):
        note_steady_part(inputs, result, max(times, key=len))
    if holds_shutoff(inputs):
        result.add("ring_delay", [ring["delay"] for ring in rig.rings], "ring")
    _add_readings(result, rings)
    _add_phases(result, rings)
    for number, ring in enumerate(rings, 1):
        result.flag(ring.flags, f"Ring {number}")
    if inputs.settings["column"]["tubes"]:
        result.flag([_TUBES])
    if settings["velocity"]:
        _add_velocities(result, rig, rings, times)
    if settings["volume"]:
        _add_volume(result, rig, rings, times[0])
    return result
