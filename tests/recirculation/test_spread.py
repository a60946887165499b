"""The uncertainty that a fitted holdup profile gives to the velocity. Chords are simulated."""

import numpy as np
import pytest

from sparge.core import HoldupProfile, ProfileEstimate
from sparge.core.fitting import fit_least_squares
from sparge.recirculation import Fluids, solve_liquid

WATER = Fluids(998, 1e-3, 0.072, 1.2)
OFFSETS, NOISE = np.linspace(-0.9, 0.9, 15), 0.004


def centre_velocity(profile):
    return np.array(solve_liquid(profile, radius=0.095, fluids=WATER).centre_velocity)


def fitted(chords):
    fit = fit_least_squares(
        lambda values: (HoldupProfile(*values).chord_mean(OFFSETS) - chords) / NOISE,
        [0.2, 2, 0.5],
        lower=[0, 0.5, 0.002],
        upper=[0.6, 20, 1],
    )
    return ProfileEstimate(HoldupProfile(*fit.values), fit.covariance)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "truth"), [("steep", (0.2, 2, 0.6)), ("nearly flat", (0.15, 2, 0.12))]
)
def test_the_stated_uncertainty_is_the_scatter_of_repeated_scans(kind, truth, figure):
    """In the flat profile the exponent is anywhere from 0.5 to 20, and far from Gaussian."""
    profile = HoldupProfile(*truth)
    noise = np.random.default_rng(7).normal(0, NOISE, (120, OFFSETS.size))
    estimates = [fitted(chords) for chords in profile.chord_mean(OFFSETS) + noise]

    errors = [centre_velocity(each.profile) for each in estimates] - centre_velocity(profile)
    stated = np.array([each.spread(centre_velocity) for each in estimates])

    ratio = np.median(stated) / np.sqrt(np.mean(errors**2))
    covered = np.mean(np.abs(errors) < 1.96 * stated)
    assert ratio == pytest.approx(1, abs=0.25)  # 120 scans fix a scatter to 7 %
    assert covered >= 0.89  # and a share of 95 % to 2 %
    figure(
        "Uncertainty",
        f"Stated uncertainty of the centre velocity over its scatter, {kind} holdup profile",
        data="simulated",
        reference="1, and 95 % of 120 scans covered",
        found=f"{ratio:.2f}, {covered:.0%}",
    )


def test_twice_the_mixing_length_halves_the_shear_of_the_turbulent_core():
    """There the stress goes as (length x shear)², and the film hardly changes it."""
    profile = HoldupProfile(0.2, 2, 0.6)

    flows = [
        solve_liquid(profile, radius=0.095, fluids=WATER, length_factors=factors)
        for factors in [(1, 1), (2, 2), (2, 1)]
    ]

    usual, longer, tilted = (-np.diff(np.interp([0.02, 0.1], f.xi, f.velocity))[0] for f in flows)
    assert [longer, tilted] == pytest.approx([usual / 2] * 2, rel=0.01)
    assert all(abs(flow.continuity_residual) < 1e-5 for flow in flows)
