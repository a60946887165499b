"""A series of raw frames, made into data vectors with nothing missing."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from sparge.core import Flag
from sparge.core.arrays import Booleans, Floats, Integers
from sparge.core.errors import InputError
from sparge.ert import contrast, faults, screening
from sparge.ert.contrast import Contrast
from sparge.ert.pattern import Pattern

_MOST_LACKING = 0.1


@dataclass(frozen=True)
class Record:
    """The `used` readings of the `rows` of `frames` that hold data, and their time `mean`."""

    frames: np.ndarray
    rows: Integers
    used: Booleans
    signs: Floats
    contrast: Contrast
    mean: Floats
    reference_sample: Floats
    """The data of frames spread evenly over the reference, which would be zero if it were still."""
    raw: Floats
    """The mean reference and mean frame as read, driven readings included; NaN where unsound."""
    flags: tuple[Flag, ...]

    @property
    def uniform(self) -> Floats:
        """The data for a uniform fall of ln s by 1."""
        return self.contrast.model / self.contrast.scale

    def every(self, values: Floats) -> Floats:
        """`values` of the used readings, among NaN for the others."""
        every = np.full(self.used.shape, np.nan)
        every[self.used] = values
        return every

    def blocks(self, reach: int = 0) -> Iterator[tuple[Integers, Floats]]:
        """Row numbers and data (frame, used reading), with `reach` more frames on either side."""
        for rows, block in screening.blocks(self.frames, self.rows, reach):
            yield rows, self._data(block)

    def sample(self) -> Floats:
        """The data of frames spread evenly over the series."""
        return self._data(screening.measured(self.frames[screening.spread_rows(self.rows)]))

    def continued(self, frames: np.ndarray) -> "Record":
        """The record with the later of these `frames` too, read as its own were."""
        rows = [self.rows]
        for later, block in screening.blocks(frames, np.arange(len(self.frames), len(frames))):
            data = self.contrast(block[:, self.used] * self.signs)
            rows.append(later[np.isnan(data).mean(axis=1) <= 0.25])
        return replace(self, frames=frames, rows=np.concatenate(rows))

    def unbiased(self, variance: Floats) -> "Record":
        """The record freed of the bias that noise of this `variance` gives each log ratio.

        A logarithm reads low by half the variance, however many frames are averaged. That of the
        reference, which is averaged first, does so by less.
        """
        if not isinstance(self.contrast, contrast.LogRatios):
            return self
        lift = variance / 2 * (1 - 1 / len(self.reference_sample))
        return replace(self, contrast=replace(self.contrast, lift=lift), mean=self.mean + lift)

    def _data(self, block: Floats) -> Floats:
        """A gap takes the reading's time mean, moved with the rest of its frame."""
        data = self.contrast(block[:, self.used] * self.signs)
        gaps = np.isnan(data)
        if not gaps.any():
            return data
        held = np.where(gaps, 0, self.uniform)
        shift = np.nansum((data - self.mean) * held, axis=1)
        shift /= np.maximum((held**2).sum(axis=1), 1e-30)
        return np.where(gaps, self.mean + np.outer(shift, self.uniform), data)


def prepare_record(
    pattern: Pattern,
    reference: np.ndarray,
    frames: np.ndarray,
    without: Floats,
    within: Floats,
    coverage: float,
) -> Record:
    """Screen the readings and choose the data vector.

    `without` and `within` are the transfer resistances of plain liquid standing at the level of
    the reference and at that of the gassed frames. Readings on driven electrodes are never
    used, because they depend on contact impedances that are not known. `coverage` is the
    share of the circumference under the electrodes.
    """
    before, during, used, flags = _screen(pattern, reference, frames, without, coverage)
    screened = used.copy()
    still, model = pattern.read(without)[used], pattern.read(within)[used]
    base = before.mean[used] * screening.restore_signs(before.mean[used], still)
    signs = screening.restore_signs(during.mean[used], model)
    mean = during.mean[used] * signs
    sample = screening.measured(frames[screening.spread_rows(during.rows)])[:, used] * signs
    chosen: Contrast
    if contrast.ratios_are_valid(base, mean, sample, model):
        keep = ~contrast.contradictory(base, mean, model)
        used[used], signs = keep, signs[keep]
        chosen = contrast.LogRatios(base[keep] * model[keep] / still[keep], model[keep])
    else:
        base += screening.amplitude(base, still) * (model - still)
        chosen = contrast.differences(base, mean, model)
        flags += (_differences_flag(),)

    total, count = np.zeros((2, signs.size))
    kept = []
    for rows, block in screening.blocks(frames, during.rows):
        data = chosen(block[:, used] * signs)
        whole = np.isnan(data).mean(axis=1) <= 0.25
        kept.append(rows[whole])
        total += np.nansum(data[whole], axis=0)
        count += (~np.isnan(data[whole])).sum(axis=0)
    rows = np.concatenate(kept)
    if not count.all():
        raise InputError("The gassed frames have too few readings in common with the reference.")
    flags += _readings_flag(pattern, screened & ~used, "of the wrong sign or too near zero")
    flags += _frames_flag("gassed", len(frames), rows)
    flags += _gaps_flag(int(rows.size * count.size - count.sum()))
    quiet = (
        screening.measured(reference[screening.spread_rows(before.rows)])[:, used]
        - before.mean[used]
    )
    quiet *= screening.restore_signs(before.mean[used], pattern.read(without)[used])
    wander = np.nan_to_num(chosen(chosen.reference + quiet))
    raw = np.where(_sound(pattern, screened, during), [before.mean, during.mean], np.nan)
    return Record(frames, rows, used, signs, chosen, total / count, wander, raw, flags)


def _sound(pattern: Pattern, screened: Booleans, during: screening.Survey) -> Booleans:
    """The `screened` readings, and those driven ones whose drive and pair are otherwise sound."""
    kept = np.isin(pattern.drive, pattern.drive[screened])
    kept &= np.isin(pattern.pair, pattern.pair[screened]) & (during.lacking <= _MOST_LACKING)
    driven = np.abs(during.mean[pattern.driven & kept])
    # Readings on driven electrodes are the largest, and the first to stop at the end of the range.
    clipped = (driven == driven.max(initial=0)).sum() > max(driven.size / 4, 3)
    return screened | (pattern.driven & kept & (not clipped))


def _screen(
    pattern: Pattern, reference: np.ndarray, frames: np.ndarray, transfer: Floats, coverage: float
) -> tuple[screening.Survey, screening.Survey, Booleans, tuple[Flag, ...]]:
    """Surveys of reference and frames, and the readings that are present and sound in both."""
    wanted, model = ~pattern.driven, pattern.read(transfer)
    whole = screening.survey(reference, wanted, "reference")
    before, unsteady = screening.steady_part(reference, whole, wanted)
    during = screening.survey(frames, wanted, "gassed series")
    present = wanted & np.isfinite(before.mean) & (before.mean != 0)
    present &= (during.lacking <= _MOST_LACKING) & (during.mean != 0)
    _require_enough(present, pattern)

    def signed(values: np.ndarray, survey: screening.Survey) -> faults.Recording:
        signs = np.ones(model.size)
        signs[present] = screening.restore_signs(survey.mean[present], model[present])
        return faults.Recording(values, survey.rows, signs, survey.mean * signs)

    used, flags = faults.find_faults(
        pattern, present, signed(reference, before), signed(frames, during), model
    )
    _require_enough(used, pattern)
    sound = np.where(present & ~used, np.nan, before.mean)
    flags += screening.check_reference(sound, pattern, transfer, coverage)
    flags += _readings_flag(pattern, wanted & ~present, "zero or missing")
    flags += _frames_flag("reference", len(reference), whole.rows)
    return before, during, used, flags + unsteady


def _require_enough(used: Booleans, pattern: Pattern) -> None:
    if used.sum() < pattern.electrode_count:
        raise InputError(
            f"Only {used.sum()} of {used.size} readings can be used: the rest are zero, missing, "
            "faulty or on a driven electrode. That is too few for an image."
        )


def _some(indices: Integers) -> str:
    return ", ".join(str(it + 1) for it in indices[:8]) + (", ..." if indices.size > 8 else "")


def _differences_flag() -> Flag:
    return Flag(
        "differences_used",
        "Some readings lie near zero or carry offsets, so the image is made from weighted "
        "differences. Channel gains cancel less well from these than from ratios.",
        "For a more exact holdup, subtract a frame taken with no current, or raise the current.",
    )


def _readings_flag(pattern: Pattern, lost: Booleans, cause: str) -> tuple[Flag, ...]:
    if not lost.any():
        return ()
    detail = (
        f"{lost.sum()} of {pattern.reading_count} readings are {cause}, and were left out "
        f"(numbers {_some(np.flatnonzero(lost))})."
    )
    sensing = pattern.sensing & ~pattern.driven
    silent = np.flatnonzero(sensing.any(axis=1) & ~sensing[:, ~lost].any(axis=1))
    if silent.size:
        detail += f" Nothing is read on electrode {_some(silent)}."
    advice = "Check the electrodes and cables of those readings, and ert.pattern."
    return (Flag("readings_left_out", detail, advice),)


def _frames_flag(name: str, count: int, rows: Integers) -> tuple[Flag, ...]:
    lost = np.setdiff1d(np.arange(count), rows)
    if not lost.size:
        return ()
    detail = (
        f"{lost.size} of {count} {name} frames lack over a quarter of their readings, and were "
        f"left out (numbers {_some(lost)})."
    )
    return (Flag("frames_left_out", detail, "Check whether the recording was interrupted."),)


def _gaps_flag(gaps: int) -> tuple[Flag, ...]:
    if not gaps:
        return ()
    detail = (
        f"{gaps} single values are zero, missing or of the wrong sign. Each was replaced by its "
        "reading's time mean, scaled with the rest of its frame."
    )
    advice = "Do not rely on the detail of those frames' images; check for loose contacts."
    return (Flag("gaps_filled", detail, advice),)
