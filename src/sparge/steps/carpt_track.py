"""The particle's position for each row of counts, or a finished track as it is given."""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

import numpy as np

from sparge.carpt import Track, Tracker
from sparge.carpt.efficiency_map import EfficiencyMap
from sparge.core import Flag, InputError
from sparge.core.arrays import Floats
from sparge.io.netcdf import Result
from sparge.io.tables.clock import Clock
from sparge.io.tracking import (
    DetectorTable,
    Stretch,
    read_detectors,
    read_positions,
    restretch,
    timed_counts,
)
from sparge.steps.inputs import Inputs
from sparge.steps.profiles import stored_profile
from sparge.steps.rig import build_rig

# The stretches are the same for any reader and any count of threads, and so are the results.
_STRETCH = 30_000
_BY_ROW = ("deviance", "poor_fit", "far_off", "on_boundary", "extrapolated")


def _step(settings: Mapping[str, Any]) -> float:
    """The time that a row of counts takes."""
    return float(settings["dwell_time"] * settings["counts"]["samples"])


def _counts(inputs: Inputs, detectors: DetectorTable, clock: Clock) -> Iterator[Stretch]:
    settings = inputs.settings["carpt"]
    return timed_counts(inputs.blocks(settings["counts"]), detectors, clock, _step(settings))


def _seconds(clock: Clock, step: float | None) -> Floats:
    seconds = clock.seconds(step)
    if seconds is None:
        raise InputError("The track has no time column. Add one, or give `carpt.dwell_time`.")
    return seconds


def _finished_track(inputs: Inputs) -> Result:
    clock, parts = Clock(), []
    for block in inputs.blocks(inputs.settings["carpt"]["positions"]):
        clock.add(block)
        parts.append(read_positions(block))
    result = Result("Track of the particle, as given")
    result.axis("time", _seconds(clock, inputs.settings["carpt"]["dwell_time"]))
    for axis, values in zip("xyz", np.concatenate(parts).T, strict=True):
        result.add(axis, values, "time")
    return result


def read(inputs: Inputs) -> None:
    """Read the whole record without tracking, so that `sparge check` finds its faults."""
    if "positions" in inputs.settings["carpt"]:
        _finished_track(inputs)
        return
    detectors, clock = read_detectors(inputs.table(inputs.settings["carpt"]["detectors"])), Clock()
    deque(_counts(inputs, detectors, clock), maxlen=0)
    _seconds(clock, _step(inputs.settings["carpt"]))


def _tracker(inputs: Inputs, detectors: DetectorTable) -> Tracker:
    stored, settings = inputs.result("carpt_calibration"), inputs.settings["carpt"]
    rig, used = build_rig(inputs.settings, detectors), stored.point_used.values == 1
    table = stored.get("efficiency_map")
    return Tracker(
        rig,
        stored.gain.values,
        stored.dead_time.values,
        background=stored.detector_background.values,
        scatter=stored.held_out_scatter.values,
        holdup=stored_profile(stored).profile if "mean_holdup" in stored else None,
        efficiency_map=None
        if table is None
        else EfficiencyMap(table.values, rig.radius, rig.height),
        active=stored.active.values,
        calibrated=np.column_stack([stored[f"point_{axis}"].values for axis in "xyz"])[used],
        calibrated_counts=stored.measured_counts.where(stored.rejected == 0).values[used],
        fixed_z=settings["fixed"]["z"] if settings["fixed"] else None,
        **{name: settings[name] for name in ("method", "grid_spacing", "drift_limit")},
    )


def _locate(inputs: Inputs, tracker: Tracker, stretches: Iterable[Stretch]) -> Iterator[Track]:
    """The track of each stretch, in order. Only as many as there are threads are held at a time."""
    settings, waiting = inputs.settings["carpt"], deque[Future[Track]]()
    with ThreadPoolExecutor(inputs.threads) as pool:
        for counts, elapsed in stretches:
            age, samples = settings["since_calibration"] + elapsed, settings["counts"]["samples"]
            waiting.append(pool.submit(tracker.locate, counts, samples=samples, age=age))
            if len(waiting) >= inputs.threads:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()


def _record_flags(tracks: list[Track]) -> Iterator[Flag]:
    """Each flag once, said of the first stretch of the record that raised it."""
    ends = np.cumsum([len(track.positions) for track in tracks])
    raised: dict[str, list[tuple[int, Flag]]] = {}
    for index, track in enumerate(tracks):
        for flag in track.flags:
            raised.setdefault(flag.name, []).append((index, flag))
    for (index, flag), *later in raised.values():
        first = ends[index] - len(tracks[index].positions) + 1
        stretch = f"In the stretch of rows {first} to {ends[index]}, counted from its start"
        more = f" (and likewise in {len(later)} later stretches)" if later else ""
        yield flag.about(stretch + more) if len(tracks) > 1 else flag


def _dwell_flags(time: Floats, counted: float) -> Iterator[Flag]:
    step = float(np.median(np.diff(time))) if time.size > 1 else counted
    if not 0.9 * counted < step < 100 * counted:
        yield Flag(
            "dwell_mismatch",
            f"The rows of counts are {step:.4g} s apart, but each takes {counted:.4g} s to count.",
            "Check `carpt.dwell_time`, `carpt.counts.samples` and the unit of the time column, "
            "which scales all speeds.",
        )


def compute(inputs: Inputs) -> Result:
    """The track, in m at times in s, with the quality of each position."""
    settings = inputs.settings["carpt"]
    if "positions" in settings:
        return _finished_track(inputs)
    detectors, clock = read_detectors(inputs.table(settings["detectors"])), Clock()
    tracker = _tracker(inputs, detectors)
    tracks = list(_locate(inputs, tracker, restretch(_counts(inputs, detectors, clock), _STRETCH)))
    time = _seconds(clock, _step(settings))
    result = Result("Track of the particle, unsmoothed")
    result.notes["method"] = settings["method"]
    result.axis("time", time)
    for index, axis in enumerate("xyz"):
        sd = np.concatenate([track.sd[:, index] for track in tracks])
        result.add(axis, np.concatenate([t.positions[:, index] for t in tracks]), "time", sd=sd)
    for name in _BY_ROW:
        result.add(name, np.concatenate([getattr(track, name) for track in tracks]), "time")
    error = np.concatenate([np.linalg.norm(track.sd, axis=1) for track in tracks])
    known = error[np.isfinite(error)]
    result.add("position_error", np.median(known, overwrite_input=True) if known.size else np.nan)
    result.add("degrees_of_freedom", tracks[0].degrees_of_freedom)
    result.labels("detector", detectors.names)
    result.add("masked_share", sum(track.masked for track in tracks) / time.size, "detector")
    result.flag([*_record_flags(tracks), *_dwell_flags(time, _step(settings))])
    return result
