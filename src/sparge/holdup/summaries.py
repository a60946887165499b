"""One profile from several stations of a single instrument."""

from collections.abc import Sequence
from dataclasses import astuple, replace

import numpy as np

from sparge.core import HoldupProfile, ProfileEstimate
from sparge.core.arrays import Floats


def average_profiles(estimates: Sequence[ProfileEstimate]) -> ProfileEstimate:
    """The plain mean of independent estimates, such as those of several heights.

    Their differences are real, so none is weighted by its noise, and the scatter among them counts
    where it exceeds that noise. Estimates without a shape (NaN) enter the mean holdup alone.
    """
    values = np.array([astuple(each.profile) for each in estimates])
    known = np.isfinite(values)
    counts = known.sum(axis=0)
    weights = known / np.maximum(counts, 1)
    mean = np.where(counts, (weights * np.nan_to_num(values)).sum(axis=0), np.nan)
    covariances = np.nan_to_num([each.covariance for each in estimates])
    covariance = np.einsum("ni,nij,nj->ij", weights, covariances, weights)
    scatter = (weights * np.nan_to_num(values - mean) ** 2).sum(axis=0) / np.maximum(counts - 1, 1)
    excess = np.maximum(scatter - np.diag(covariance), 0)
    return ProfileEstimate(HoldupProfile(*map(float, mean)), covariance + np.diag(excess))


def shape_from_image(estimate: ProfileEstimate, xi: Floats, holdup: Floats) -> ProfileEstimate:
    """`estimate` with the parabola that best fits an image, `xi` being each pixel's r / R.

    Images are blurred, so the wall parameter gets the uncertainty of a value known only to lie
    between 0 and 1.
    """
    inside = np.isfinite(holdup)
    slope, centre = np.polyfit(xi[inside] ** 2, holdup[inside], 1)
    wall = float(np.clip(-slope / centre, 0, 1)) if centre > 0 else 0.0
    profile = replace(estimate.profile, exponent=2.0, wall_parameter=wall)
    return ProfileEstimate(profile, np.diag([estimate.covariance[0, 0], 0, 1 / 12]), ("exponent",))


def profile_from_sections(means: Floats, sd: Floats, lengths: Floats) -> ProfileEstimate:
    """The mean of sections of these `lengths`, with a shape that is only assumed.

    The scatter among the sections counts where it exceeds their noise. The wall parameter is known
    only to lie between 0 and 1.
    """
    weights = lengths / lengths.sum()
    mean = float(weights @ means)
    scatter = weights @ (means - mean) ** 2 / max(means.size - 1, 1)
    variance = max(float(weights**2 @ sd**2), scatter)
    profile = HoldupProfile(mean, 2.0, 0.5)
    return ProfileEstimate(profile, np.diag([variance, 0, 1 / 12]), ("exponent",))
