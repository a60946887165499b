"""The files of each ERT ring, read and made ready for the science."""

from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from sparge.core import Flag, InputError
from sparge.core.arrays import Floats
from sparge.core.errors import blaming
from sparge.ert import Electrodes, Order, Pattern, uniform_frame, warming_factor
from sparge.io.frames import Expected, read_frames
from sparge.io.recording import Frames
from sparge.io.tables import TableSource
from sparge.steps.inputs import Inputs

_NOTICEABLE_WARMING = 0.3  # K, which reads as 0.004 of holdup
_COMPUTED_REFERENCE = Flag(
    "computed_reference",
    "There is no reference, so the image is absolute: the gain of each channel, and any error in "
    "current, conductivity or geometry, reads as gas.",
    "Record a gas-free reference if you can. An error of 2 % reads as 0.013 of holdup.",
)


def build_electrodes(settings: Mapping[str, Any]) -> Electrodes:
    return Electrodes(
        settings["count"],
        settings["width"],
        height=settings["height"],
        first_at=settings["first_at"],
        clockwise=settings["numbering"] == "clockwise",
        positions=settings["positions"],
        contact=settings["contact"],
    )


def about(ring: Mapping[str, Any]) -> AbstractContextManager[None]:
    """Name the ring's files in any error."""
    files = [ring[name]["file"] for name in ("frames", "reference") if ring[name]]
    return blaming(" against ".join(files))


@dataclass(frozen=True)
class Recorded:
    """Readings (frame, reading) freed of offsets, the frames as if in the reference's liquid.

    The `pattern` has the electrodes of all rings if they were read together.
    """

    reference: np.ndarray
    frames: np.ndarray
    time: Floats | None
    pattern: Pattern | Order
    flags: tuple[Flag, ...]


class Rig:
    """The rings of one run."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs, self.settings = inputs, inputs.settings["ert"]
        self.rings = self.settings["rings"]
        self.electrodes = build_electrodes(self.settings["electrodes"])
        self.files_state_pattern = False
        self.shared = len(self.rings) > 1 and all(
            ring["frames"] == self.rings[0]["frames"] for ring in self.rings
        )

    @cached_property
    def stated(self) -> Pattern | Order:
        """What the settings say of the pattern."""
        pattern, count = self.settings["pattern"], self.electrodes.count
        if pattern["table"]:
            table = self.inputs.table(pattern["table"])
            rows = np.column_stack([table.numbers(name, complete=True) for name in "abmn"])
            rows += rows.min() == 0
            spanned = len(self.rings) if self.shared and rows.max() > count else 1
            try:
                return Pattern.listed(count * spanned, rows)
            except InputError as error:
                raise table.source.error(str(error)) from error
        if pattern["drive"] == "opposite" and count % 2:
            raise InputError(f"Opposite drive needs an even number of electrodes, not {count}.")
        step = {"adjacent": 1, "opposite": count // 2}.get(pattern["drive"], pattern["drive_step"])
        return Order(step, pattern["measure_step"], pattern["rotating"])

    @cached_property
    def _sizes(self) -> dict[int, Pattern | None]:
        """Possible numbers of readings in a frame, each with its layout if it spans the rings."""
        if isinstance(self.stated, Pattern):
            return {self.stated.reading_count: None}
        sizes: dict[int, Pattern | None] = {}
        rings = len(self.rings)
        for each in self.stated.layouts(self.electrodes.count):
            sizes[each.reading_count] = None
            across = each.currents.shape[1] * each.measurements.shape[1] * (rings - 1)
            if self.shared:
                sizes.setdefault(rings * (each.reading_count + across), each)
        return sizes

    def each(self) -> Iterator[Recorded]:
        """What each ring recorded within itself. Only one ring's files are held at a time."""
        whole, count = self.whole(), self.electrodes.count
        for index, ring in enumerate(self.rings):
            if whole is None:
                yield self.read(ring)
                continue
            assert isinstance(whole.pattern, Pattern)
            own, keep = whole.pattern.within(slice(index * count, (index + 1) * count))
            pattern = (
                self.stated if self._sizes.get(keep.size) and not self.files_state_pattern else own
            )
            reference, frames = whole.reference[:, keep], whole.frames[:, keep]
            yield replace(whole, reference=reference, frames=frames, pattern=pattern)

    def whole(self) -> Recorded | None:
        """The one recording of rings that were driven and read together, if they were."""
        if not self.shared:
            return None
        recorded = self.read(self.rings[0])
        self.files_state_pattern = isinstance(recorded.pattern, Pattern)
        if layout := not self.files_state_pattern and self._sizes.get(recorded.frames.shape[1]):
            recorded = replace(recorded, pattern=layout.multiplexed(len(self.rings)))
        spans = len(self.rings) * self.electrodes.count
        if not (
            isinstance(recorded.pattern, Pattern) and recorded.pattern.electrode_count == spans
        ):
            return None
        for name in ("reference", "offset"):
            if any(ring[name] != self.rings[0][name] for ring in self.rings):
                raise InputError(
                    f"{self.rings[0]['frames']['file']} holds the readings of all rings, so they "
                    f"need one `{name}` that does too. Name the same file under each ring."
                )
        return recorded

    def read(self, ring: Mapping[str, Any]) -> Recorded:
        """A ring's files, with the readings of all in one order."""
        frames = self._frames(ring["frames"])
        reference, offset = (
            ring[name] and self._frames(ring[name]) for name in ("reference", "offset")
        )
        with about(ring):
            flags = self._misplaced(frames)
            if not reference:
                reference, flags = self._computed(ring, frames), (*flags, _COMPUTED_REFERENCE)
            frames = frames.like(reference)
            still, gassed = reference.readings, frames.readings
            if offset:
                level = _mean_offset(offset.like(reference).readings)
                still = _less(still, level) if ring["reference"] else still
                gassed = _less(gassed, level)
            if self.settings["compensation"]:
                before, during = self._conductivities(reference, frames)
                still, gassed = still * (before / before.mean()), gassed * (during / before.mean())
            else:
                flags += _uncompensated(reference, frames)
            pattern = frames.pattern or self.stated
            if isinstance(pattern, Order) and gassed.shape[1] not in self._sizes:
                pattern.candidates(self.electrodes.count, gassed.shape[1])  # Says what would fit.
        return Recorded(still, gassed, frames.time, pattern, flags)

    def _frames(self, named: Mapping[str, Any]) -> Frames:
        expected = Expected(
            self.electrodes.count,
            len(self.rings) if self.shared else 1,
            self._sizes.__contains__,
            named["variable"],
            named["frames_in"],
            named["frequency"],
            (self.settings["compensation"] or {}).get("column"),
        )
        frames, reading = read_frames(TableSource.of(named), expected)
        label = self.inputs.label({**named, "sheet": named["variable"] or named["sheet"]})
        self.inputs.readings[label] = reading
        return frames

    def _computed(self, ring: Mapping[str, Any], frames: Frames) -> Frames:
        absolute, pattern = self.settings["absolute"], frames.pattern or self.stated
        if not frames.unit:
            raise InputError("an absolute image needs the unit of the readings. Add `units: V`.")
        if isinstance(pattern, Order):
            pattern = pattern.candidates(self.electrodes.count, frames.readings.shape[1])[0]
        if pattern.electrode_count != self.electrodes.count:
            raise InputError("an absolute image needs the readings of one ring in each file.")
        volts = uniform_frame(
            self.electrodes,
            pattern,
            radius=self.inputs.radius,
            current=absolute["current"] if frames.unit == "V" else 1.0,
            conductivity=absolute["conductivity"],
            ring_height=ring["height"],
            height=self.inputs.settings["column"].get("liquid_height")
            or self.inputs.settings["column"].get("height"),
        )
        return Frames(volts[None], pattern=pattern, unit=frames.unit)

    def _conductivities(self, reference: Frames, frames: Frames) -> list[Floats]:
        """The liquid's conductivity (frame, 1) during each, in any one unit."""
        given = self.settings["compensation"]
        if given["conductivity"]:
            return [
                np.array([[given[name]]]) for name in ("reference_conductivity", "conductivity")
            ]
        temperatures = [given["reference_temperature"], given["temperature"]]
        if given["column"]:
            temperatures = [reference.temperature, frames.temperature]
            if any(each is None for each in temperatures):
                raise InputError(
                    "only a table can hold a temperature column. Give `reference_temperature` and "
                    "`temperature` under ert.compensation."
                )
        return [warming_factor(it, given["coefficient"]).reshape(-1, 1) for it in temperatures]

    def _misplaced(self, frames: Frames) -> tuple[Flag, ...]:
        """A flag if the file's electrodes lie on a circle, but not where the settings put them."""
        if frames.positions is None or frames.positions.shape[1] < 2:
            return ()
        x, y = frames.positions[: self.electrodes.count, :2].T
        centre = np.linalg.lstsq(np.column_stack([2 * x, 2 * y, x**0]), x**2 + y**2)[0]
        spokes = x - centre[0] + 1j * (y - centre[1])
        if x.size < self.electrodes.count or np.ptp(np.abs(spokes)) >= 0.1 * np.abs(spokes).mean():
            return ()
        worst = np.degrees(np.abs(np.angle(spokes / np.exp(1j * self.electrodes.angles))).max())
        if worst < 1:
            return ()
        turning = "clockwise" if np.angle(spokes[1] / spokes[0]) < 0 else "anticlockwise"
        detail = (
            f"The file puts electrodes up to {worst:.0f} degrees from where the settings do, which "
            f"were used. Its first is at {np.angle(spokes[0], deg=True):.1f} degrees, and its "
            f"numbers rise {turning}."
        )
        advice = "Correct `first_at`, `numbering` or `positions` under ert.electrodes."
        return (Flag("electrodes_elsewhere", detail, advice),)


def _mean_offset(readings: np.ndarray) -> Floats:
    held = np.isfinite(readings)
    return np.where(held, readings, 0).sum(axis=0, dtype=float) / np.maximum(held.sum(axis=0), 1)


def _less(readings: np.ndarray, offset: Floats) -> Floats:
    """Zero stands for a reading that was not measured, and so stays zero."""
    return np.subtract(readings, offset, out=np.zeros(readings.shape), where=readings != 0)


def _uncompensated(reference: Frames, frames: Frames) -> tuple[Flag, ...]:
    known = [each.temperature for each in (reference, frames) if each.temperature is not None]
    if len(known) < 2 or not all(np.isfinite(each).any() for each in known):
        return ()
    warming = float(np.nanmean(known[1]) - np.nanmean(known[0]))
    if abs(warming) < _NOTICEABLE_WARMING:
        return ()
    detail = (
        f"The files' temperatures differ by {warming:+.1f} K, for which nothing was corrected. If "
        f"they are the liquid's, the holdup is out by about {-0.013 * warming:+.3f}."
    )
    advice = "Name the column in ert.compensation.column."
    return (Flag("temperature_uncompensated", detail, advice),)
