"""From the voltages of one ring to images, a profile and the mean holdup."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from sparge.core import Flag
from sparge.core.arrays import Floats
from sparge.core.errors import InputError, require_positive
from sparge.core.statistics import variance_of_mean
from sparge.ert import faults, quality, screening, sections
from sparge.ert.axial import Levels, find_levels
from sparge.ert.contact import Contact, fit_contact
from sparge.ert.contrast import LogRatios
from sparge.ert.electrodes import Electrodes
from sparge.ert.history import bounded_ratio, follow
from sparge.ert.imaging import USUAL_CONTACT, Response, mesh_model
from sparge.ert.inversion import Inverse, Rule
from sparge.ert.lattice import image_grid, pixel_centres
from sparge.ert.mixture import MixtureLaw
from sparge.ert.order import Order, describe, describe_signs, settle_order
from sparge.ert.pattern import Pattern
from sparge.ert.priors import Imaging
from sparge.ert.radial import RadialFit, RadialModel, fit_radial
from sparge.ert.record import Record, prepare_record
from sparge.ert.result import MeanSource, RingResult
from sparge.ert.series import LayeredSeries, layered_series

# The share of the signal that the forward model cannot be trusted to, however quiet the data.
_MODEL_ERROR = 0.003
_USUAL_IMAGING, _MAXWELL = Imaging(), MixtureLaw()


def reconstruct(
    electrodes: Electrodes,
    pattern: Pattern | Order,
    reference: ArrayLike,
    frames: ArrayLike,
    *,
    radius: float,
    pixels: int = 64,
    ring_height: float | None = None,
    liquid_height: float | None = None,
    dispersion_height: float | None = None,
    regularisation: float | Rule | None = None,
    imaging: Imaging = _USUAL_IMAGING,
    law: MixtureLaw = _MAXWELL,
    exponent: float | None = None,
    segment: bool = False,
    frame_images: bool = False,
) -> RingResult:
    """Image the `frames` of one ring against a `reference` taken in the same liquid without gas.

    Both are (frame, reading) or one frame, in the order of `pattern` and in any one unit, signed
    or as magnitudes; zero and NaN mean not measured. `liquid_height` is the level during the
    reference and `dispersion_height` that during the frames. Either stands for both if given
    alone, and the column is taken as long where a height is missing. The `regularisation` is a
    weight, or the rule that chooses it from the data. The profile's `exponent` is fitted unless
    given. With `segment`, sharp objects are sought in the time mean.
    """
    levels = find_levels(electrodes, radius, ring_height, liquid_height, dispersion_height)
    pattern, still, order_flags = _settle(electrodes, radius, levels, pattern, reference)
    if pixels < 2:
        raise InputError(f"An image needs at least 2 pixels a side, not {pixels}.")
    reference = screening.as_frames(reference, pattern, "reference")
    frames = screening.as_frames(frames, pattern, "gassed series")
    arc = electrodes.arc(radius)
    contact, without, series = _series(electrodes, radius, levels, pattern, still)
    coverage = electrodes.count * arc / (2 * np.pi)
    record = prepare_record(
        pattern, reference, frames, levels.swell * without.transfer(), series.transfer(), coverage
    )
    mesh = mesh_model(electrodes, radius, levels.gassed)
    response = Response(mesh, pattern, record.used, record.contrast)
    inverse = sections.linear_inverse(record, response, imaging, regularisation)
    noise = inverse.noise_variance(record.sample() - record.mean)
    record = record.unbiased(noise * inverse.relative_sd**2)
    radial = _fit_profile(record, pattern, series, inverse, law, exponent)
    objections = quality.judge_profile(radial, inverse, record.mean)
    fit = None if objections else radial
    filters = inverse.filters(imaging.neighbours, imaging.memory)
    history = follow(record, inverse, fit, law, filters, pixels, frame_images)
    sd = _mean_sd(record, inverse, fit, law, history.series[record.rows])
    if fit and contact.bounds:
        doubt = _contact_covariance(record, pattern, series, fit, contact)
        sd = float(np.sqrt(sd**2 + doubt[0, 0]))
        fit = replace(fit, covariance=fit.covariance + doubt)
    fitted = inverse.fitted(record.mean)
    unexplained = quality.judge_image(inverse, record.mean)
    # A linear image reads a plume a tenth low, which matters once it has to give the mean.
    if fit is None and isinstance(record.contrast, LogRatios) and not (unexplained or segment):
        imaging = imaging.for_mean()
    if imaging.iterated:
        best = sections.iterate(record, response, imaging, regularisation)
        linear = inverse.image(record.mean)
        history = sections.with_image(history, linear, best.logs, law, for_mean=fit is None)
        fitted = best.model[0]

    source, phases = _source(fit is not None, levels.gassed is None), None
    if segment:
        phases = sections.segment(record, response, electrodes, arc, imaging, pixels)
        if phases.outlined and not (fit and phases.may_hold_bubbles):
            source, fit, sd, objections = "outlines", None, phases.insulating_sd, ()
            history = sections.with_mean(history, phases.insulating)
    mean = float(history.series[record.rows].mean())
    profile = fit.estimate(mean, sd) if fit else None
    side, contrast = radius * pixel_centres(pixels)[0], record.contrast
    uniform = contrast.model * screening.amplitude(contrast.reference, contrast.model)
    signs = describe_signs(still[record.used], contrast.model)
    return RingResult(
        x=side,
        y=side.copy(),
        conductivity_ratio=history.ratio,
        holdup=history.holdup,
        holdup_frames=history.frames,
        snapshots=history.snapshots,
        snapshot_frames=history.snapshot_rows,
        holdup_series=history.series,
        mean_holdup=mean,
        mean_holdup_sd=sd,
        mean_from=source,
        profile=profile,
        observation=fit.observation(mean, sd) if fit and profile else None,
        phases=phases,
        pattern=pattern,
        order=f"{describe(pattern)}; {signs}",
        data_kind="log_ratio" if isinstance(contrast, LogRatios) else "difference",
        measured=record.every(record.mean),
        fitted=record.every(fit.fitted if fit else fitted),
        reference=record.every(contrast.reference),
        reference_model=record.every(uniform),
        reciprocity=faults.asymmetry(pattern, *map(record.every, (contrast.reference, uniform))),
        regularisation=inverse.weight,
        contact=contact.impedance * radius,
        flags=levels.flags
        + order_flags
        + record.flags
        + unexplained
        + objections
        + (phases.flags if phases else ())
        + quality.judge_holdup(mean, sd, None if source == "outlines" else history.holdup)
        + quality.judge_series(mean, history.series)
        + (quality.judge_plates(coverage) if source == "image_3d" else ())
        + quality.judge_shape(profile),
    )


def uniform_frame(
    electrodes: Electrodes,
    pattern: Pattern,
    *,
    radius: float,
    current: float,
    conductivity: float,
    ring_height: float | None = None,
    height: float | None = None,
) -> Floats:
    """The volts that a flawless ring reads in plain liquid standing at `height`.

    Given to `reconstruct` as the reference, they make its image an absolute one. The current is in
    A and the conductivity in S/m. Readings on driven electrodes are NaN.
    """
    require_positive(current=current, conductivity=conductivity)
    immersion = find_levels(electrodes, radius, ring_height, None, height).gassed
    length = radius if immersion else height
    if length is None:
        raise InputError(
            "The voltages of electrodes that span the liquid depend on its depth. Give "
            "column.height."
        )
    arc = electrodes.arc(radius)
    contact = (electrodes.contact or USUAL_CONTACT * electrodes.width) / radius
    series = replace(layered_series(tuple(electrodes.angles), arc, immersion), contact=contact)
    volts = pattern.read(series.transfer()) * current / (conductivity * length)
    return np.where(pattern.driven, np.nan, volts / pattern.currents.max(axis=0)[pattern.drive])


def _settle(
    electrodes: Electrodes,
    radius: float,
    levels: Levels,
    pattern: Pattern | Order,
    reference: ArrayLike,
) -> tuple[Pattern, Floats, tuple[Flag, ...]]:
    """The pattern, and the mean frame of the reference."""
    size = np.atleast_2d(reference).shape[-1]
    usual = pattern.candidates(electrodes.count, size)[0] if isinstance(pattern, Order) else pattern
    _require_consistent(electrodes, usual)
    frames = screening.as_frames(reference, usual, "reference")
    still = screening.steady_mean(frames, ~usual.driven)
    if isinstance(pattern, Pattern):
        return pattern, still, ()
    series = layered_series(tuple(electrodes.angles), electrodes.arc(radius), levels.reference)
    found, flags = settle_order(pattern, still, series.transfer())
    return found, still, flags


def _series(
    electrodes: Electrodes, radius: float, levels: Levels, pattern: Pattern, still: Floats
) -> tuple[Contact, LayeredSeries, LayeredSeries]:
    """The plates' contact, and the series with it at the levels without and with gas."""
    angles, arc = tuple(electrodes.angles), electrodes.arc(radius)
    both = [layered_series(angles, arc, each) for each in (levels.reference, levels.gassed)]
    if electrodes.contact:
        contact = Contact(electrodes.contact / radius)
    else:
        contact = fit_contact(both[0], arc, pattern, still)
    without, within = (replace(each, contact=contact.impedance) for each in both)
    return contact, without, within


def _require_consistent(electrodes: Electrodes, pattern: Pattern) -> None:
    if pattern.electrode_count != electrodes.count:
        raise InputError(
            f"The readings are from {pattern.electrode_count} electrodes, but the ring is said "
            f"to have {electrodes.count}. Check ert.electrodes.count."
        )


def _fit_profile(
    record: Record,
    pattern: Pattern,
    series: LayeredSeries,
    inverse: Inverse,
    law: MixtureLaw,
    exponent: float | None,
) -> RadialFit:
    used = pattern.select(record.used)

    def predict(ratio: Floats) -> Floats:
        return record.contrast.predict(used.read(series.transfer(ratio)))

    variance = inverse.noise_variance(record.mean) + _MODEL_ERROR**2 * np.mean(record.mean**2)
    sd = inverse.relative_sd * np.sqrt(variance + 1e-14)
    return fit_radial(RadialModel(series.radii, predict, law), record.mean, sd, exponent)


def _mean_sd(
    record: Record, inverse: Inverse, fit: RadialFit | None, law: MixtureLaw, series: Floats
) -> float:
    """The residuals of the time mean show the noise of reference and frames together.

    Each adds its own wandering, which moves all readings alike, once that noise is taken out.
    """
    if fit:
        gain = fit.gain
    else:
        slopes = law.slope(bounded_ratio(inverse.image(record.mean))) * image_grid().area
        gain = inverse.projection @ (inverse.modes @ slopes)
    passed = float(((gain * inverse.relative_sd) ** 2).sum())
    noise = fit.covariance[0, 0] if fit else passed * inverse.noise_variance(record.mean)
    still = record.reference_sample
    for means, scatter in ((series, record.sample() - record.mean), (still @ gain, still)):
        counted = passed * inverse.noise_variance(scatter) / max(means.size - 1, 1)
        noise += max(variance_of_mean(means) - counted, 0)
    return float(np.sqrt(noise))


def _contact_covariance(
    record: Record, pattern: Pattern, series: LayeredSeries, fit: RadialFit, contact: Contact
) -> Floats:
    """What the doubt about the contact adds to the covariance of the fitted values.

    A middling contact changes with the gas itself, so the effect is taken at the contact's own
    bounds, and not as a share of that between the extremes.
    """
    impedances = [contact.impedance, *contact.bounds]
    still, gassed = (
        pattern.read(np.array(series.transfers(each, impedances)))[:, record.used]
        for each in (1.0, fit.model.ratio(fit.values))
    )
    changes = (gassed[1:] - still[1:] * gassed[0] / still[0]) / record.contrast.scale
    shifts = changes @ fit.gains.T
    return shifts.T @ shifts / len(shifts)


def _source(profile: bool, plane: bool) -> MeanSource:
    if profile:
        return "profile_2d" if plane else "profile_3d"
    return "image_2d" if plane else "image_3d"
