"""One holdup profile, fitted to all the instruments at once."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from sparge.core import Flag, HoldupProfile, InputError, ProfileEstimate
from sparge.core.arrays import Floats
from sparge.core.errors import require_positive
from sparge.holdup import checks, disputes
from sparge.holdup.disputes import Verdict
from sparge.holdup.fitting import Fitted, ProfileModel
from sparge.holdup.heights import Average, Heights
from sparge.holdup.observations import Observation, Station, observe_estimate, observe_mean

_SHAPE_PART = 0.5  # of the allowance, for each of the two waves that distort a shape


@dataclass(frozen=True)
class JoinedProfile:
    """The joint `estimate`, and what went into it.

    `means`, their whole uncertainties `sd`, and `weights` belong to the `instruments` that see the
    level. `levels` and their statistical `level_sd` belong to the `stations`. `shapes` has the
    profile by each instrument that sees one, alone. The mean is that at `reference_height` (m).
    `gradient` (1/m) is what differences within the instruments show, and NaN if there are none.
    """

    estimate: ProfileEstimate
    means: Floats
    sd: Floats
    weights: Floats
    flags: tuple[Flag, ...]
    instruments: list[str]
    stations: list[Station]
    levels: Floats
    level_sd: Floats
    shapes: dict[str, ProfileEstimate]
    reference_height: float
    gradient: float
    gradient_sd: float


def fit_jointly(
    observations: Sequence[Observation],
    allowances: Mapping[str, float],
    *,
    column_height: float | None = None,
    height_variation: float = 0.05,
    exponent: float | None = None,
    wall_parameter: float = 0.5,
) -> JoinedProfile:
    """Fit one power-law profile to the `observations` of all instruments.

    `allowances` are the instruments' systematic uncertainties of the mean holdup. The holdup may
    change from bottom to top by `height_variation` of its value, or by more if the stations of one
    instrument show it. An instrument that disagrees with the rest is flagged and left out; if none
    can be singled out, the uncertainty is widened. An `exponent` that is given is held.
    `wall_parameter` is the guess for when no instrument sees the shape.
    """
    require_positive(**{f"allowance_of_{name}": value for name, value in allowances.items()})
    stations = [each.station for each in observations if each.level]
    if not stations:
        raise InputError("No instrument sees the level of the holdup. Add one that does.")
    model = ProfileModel(
        {name: _SHAPE_PART * value for name, value in allowances.items()},
        HoldupProfile(0.0, exponent or 2.0, wall_parameter),
        held=exponent is not None,
    )
    rough = float(np.median(model.fit([each for each in observations if each.level]).levels))
    model = replace(model, usual=replace(model.usual, mean=rough))
    alone = {
        name: model.fit([each for each in observations if each.station.instrument == name])
        for name in _shaping(observations)
    }
    heights = Heights(stations, allowances, column_height, height_variation * abs(rough))

    # An instrument that misreads the level misreads the shape too, so the level is judged first.
    free = model.fit(observations)
    level = _judge_levels(heights.learned(free.levels, free.noise), free)
    observations = _without_shape(observations, level.culprit, alone)
    model, observations, flags = _settle_shape(model, observations, alone)

    free = model.fit(observations)
    heights = heights.learned(free.levels, free.noise)
    spread = heights.covariance(released=level.culprit)
    estimate = model.fit(observations, spread).estimate
    means, sd = _by_instrument(heights, free)
    variance = _widened(estimate, heights, free, means, level) + heights.remoteness**2
    covariance = estimate.covariance.copy()
    covariance[0, 0] = variance
    if any(flag.name == "shapes_disagree" for flag in flags):
        walls = np.array([alone[n].estimate.profile.wall_parameter for n in _shaping(observations)])
        furthest = np.abs(np.clip(walls, 0, 1) - estimate.profile.wall_parameter).max()
        covariance[2, 2] = max(covariance[2, 2], furthest**2 / 4)
    estimate, bounded = checks.bounded(replace(estimate, covariance=covariance))
    trend, trend_sd, chance = heights.unevenness(free.levels, free.noise)
    flags += [*_level_flags(heights.instruments, means, sd, level, estimate), *bounded]
    flags += checks.height_flags(estimate.profile.mean, trend, trend_sd, chance)
    placed = column_height or any(np.isfinite(each.lower) for each in stations)
    weights = heights.members @ Average.of(free.levels, free.noise + spread).weights
    return JoinedProfile(
        estimate,
        means,
        sd,
        np.where(np.equal(heights.instruments, level.culprit), 0.0, weights),
        (*flags, *checks.impossible(estimate)),
        heights.instruments,
        stations,
        free.levels,
        np.sqrt(np.diag(free.noise)),
        {name: each.estimate for name, each in alone.items()},
        (heights.reference + 0.5) * heights.height if placed else np.nan,
        trend / heights.height if np.isfinite(trend_sd) else np.nan,
        trend_sd / heights.height if np.isfinite(trend_sd) else np.nan,
    )


def join_profiles(
    estimates: Mapping[str, ProfileEstimate], allowances: Mapping[str, float]
) -> JoinedProfile:
    """`fit_jointly` for profiles that the instruments fitted themselves, all at one height.

    What their covariances leave out of the shape is taken from the first.
    """
    first = next(iter(estimates.values()))
    return fit_jointly(
        [observe_estimate(Station(name), each) for name, each in estimates.items()],
        allowances,
        height_variation=0.0,
        exponent=None if any(e.sd[1] > 0 for e in estimates.values()) else first.profile.exponent,
        wall_parameter=first.profile.wall_parameter,
    )


def _shaping(observations: Sequence[Observation]) -> list[str]:
    return list(dict.fromkeys(each.station.instrument for each in observations if each.shape))


def _without_shape(
    observations: Sequence[Observation], instrument: str, alone: Mapping[str, Fitted]
) -> list[Observation]:
    """With one instrument's data replaced by the levels that it finds alone."""
    if instrument not in alone:
        return list(observations)
    levels = zip(alone[instrument].levels, np.sqrt(np.diag(alone[instrument].noise)), strict=True)
    return [
        observe_mean(each.station, *next(levels)) if each.station.instrument == instrument else each
        for each in observations
        if each.level or each.station.instrument != instrument
    ]


def _judge_levels(heights: Heights, free: Fitted) -> Verdict:
    misfits = {
        name: Average.of(free.levels, free.noise + heights.covariance(released=name)).misfit
        for name in ("", *heights.instruments)
    }
    gains = {name: misfits[""] - misfits[name] for name in heights.instruments}
    return Verdict.of(gains, 1, disputes.LEVEL_CHANCE)


def _settle_shape(
    model: ProfileModel, observations: list[Observation], alone: Mapping[str, Fitted]
) -> tuple[ProfileModel, list[Observation], list[Flag]]:
    """The model and data with which the instruments' shapes agree, and what that took."""
    names = _shaping(observations)
    if len(names) < 2:
        return model, observations, []
    together = model.fit(observations).misfit
    gains = {
        name: together
        - alone[name].misfit
        - model.fit(_without_shape(observations, name, alone)).misfit
        for name in names
    }
    verdict = Verdict.of(gains, 2, disputes.SHAPE_CHANCE)
    peaks = {name: replace(alone[name].estimate.profile, mean=1.0).centre for name in names}
    listing = ", ".join(f"{peak:.2f} by {name}" for name, peak in peaks.items())
    if verdict.culprit:
        finding = (
            f"The radial profile by {verdict.culprit} is unlike the others', and was left out of "
            f"the shape. The holdup on the axis over the mean is {listing}."
        )
        kept = _without_shape(observations, verdict.culprit, alone)
        return model, kept, [disputes.outvoted(verdict.culprit, finding)]
    if verdict.disputed:
        wider = {name: max(gains.values()) ** 0.5 * sd for name, sd in model.distortions.items()}
        return replace(model, distortions=wider), observations, [disputes.shapes_differ(listing)]
    return model, observations, []


def _by_instrument(heights: Heights, free: Fitted) -> tuple[Floats, Floats]:
    """Each instrument's mean at the reference height, and its whole uncertainty."""
    total = free.noise + heights.covariance()
    each = [Average.of(free.levels[own], total[np.ix_(own, own)]) for own in heights.members]
    return np.array([it.mean for it in each]), np.sqrt([it.variance for it in each])


def _widened(
    estimate: ProfileEstimate, heights: Heights, free: Fitted, means: Floats, verdict: Verdict
) -> float:
    """The variance of the mean, allowing for any dispute among the instruments."""
    mean, variance = estimate.profile.mean, float(estimate.covariance[0, 0])
    names = heights.instruments
    without = [
        Average.of(free.levels, free.noise + heights.covariance(released=name)) for name in names
    ]
    if len(names) < 2 or (len(names) > 2 and not verdict.disputed):
        return variance
    if len(names) == 2:
        misfit = Average.of(free.levels, free.noise + heights.covariance()).misfit
        variance *= max(misfit - without[0].misfit, 1)
    if not verdict.disputed:
        return variance
    # Each instrument may be the faulty one, with the odds that the agreement of the rest gives.
    misfits = np.array([each.misfit for each in without])
    odds = np.exp((misfits.min() - misfits) / 2)
    doubt = float(np.average([(each.mean - mean) ** 2 for each in without], weights=odds))
    if verdict.culprit:
        return variance + doubt
    return max(variance, doubt, float(np.max((means - mean) ** 2)) / 4)


def _level_flags(
    names: list[str], means: Floats, sd: Floats, verdict: Verdict, joint: ProfileEstimate
) -> Iterator[Flag]:
    read = {name: f"{m:.3f} ± {s:.3f}" for name, m, s in zip(names, means, sd, strict=True)}
    if verdict.culprit:
        others = " and ".join(name for name in names if name != verdict.culprit)
        yield disputes.outvoted(
            verdict.culprit,
            f"The mean holdup by {verdict.culprit} is {read[verdict.culprit]}, but {others} agree "
            f"on {joint.profile.mean:.3f} ± {joint.sd[0]:.3f}. It was left out.",
        )
    elif verdict.disputed:
        yield disputes.means_differ(", ".join(f"{name} {text}" for name, text in read.items()))
