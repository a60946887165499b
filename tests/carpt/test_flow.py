import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

from sparge.carpt import mean_flow
from sparge.core import HoldupProfile, InputError
from sparge.virtual.column import VirtualColumn
from sparge.virtual.particle import wander

pytestmark = pytest.mark.slow
SIZE = {"radius": 0.095, "height": 0.95}
TIME = 0.02 * np.arange(400_000)
# With even holdup and no net flow the planted velocity is 0.4 (1 - 2 xi^2). Its mean over a ring:
EDGES = np.linspace(0, 1, 9)
PROFILE = 0.4 * (1 - EDGES[1:] ** 2 - EDGES[:-1] ** 2)


@pytest.fixture(scope="module")
def track():
    column = VirtualColumn(0.095, 0.95, HoldupProfile(0.2), 0, 0.4, 0.02, 0.002)
    rng = np.random.default_rng(1)
    path = wander(column, samples=len(TIME), dwell_time=0.02, rng=rng)
    return path + rng.normal(scale=0.002, size=path.shape)


@pytest.fixture(scope="module")
def flow(track):
    return mean_flow(TIME, track, **SIZE)


def names(flow):
    return {flag.name for flag in flow.flags}


def test_the_planted_profile_is_found_through_position_noise(flow):
    errors = flow.axial_velocity_profile - PROFILE

    assert (np.abs(errors) < 3.5 * flow.axial_velocity_profile_sd).all()
    assert flow.axial_velocity_profile_sd.max() < 0.02
    assert flow.developed == pytest.approx((0.19, 0.76))
    assert not flow.flags


def test_the_field_turns_at_the_ends_as_continuity_demands(flow):
    # u_z = 0.4 (1 - 2 xi^2) sin(k z) within a diameter of the floor, mirrored above.
    k, xi, depth = np.pi / (2 * 0.19), flow.r / 0.095, np.minimum(flow.z, 0.95 - flow.z)[:, None]
    phase, sign = k * np.minimum(depth, 0.19), np.sign(flow.z - 0.475)[:, None]
    radial = sign * 0.2 * flow.r * (1 - xi**2) * k * np.cos(phase)

    for found, sd, planted in (
        (flow.axial_velocity, flow.axial_velocity_sd, PROFILE * np.sin(phase)),
        (flow.radial_velocity, flow.radial_velocity_sd, radial),
    ):
        assert np.sqrt(np.mean(((found - planted) / sd) ** 2)) == pytest.approx(1, abs=0.25)
        assert (found * planted).sum() / (planted**2).sum() == pytest.approx(1, abs=0.15)


def test_stated_errors_hold_for_records_of_200_seconds(track):
    flows = [mean_flow(TIME[:10_000], part, **SIZE) for part in np.split(track, 40)]

    scores = [(f.axial_velocity_profile - PROFILE) / f.axial_velocity_profile_sd for f in flows]

    assert np.sqrt(np.mean(np.square(scores))) == pytest.approx(1, abs=0.15)
    for estimates in (
        [f.turbulence.stress_profile[:, 2, 2] for f in flows],
        [f.turbulence.axial_diffusivity for f in flows],
        [f.turbulence.radial_diffusivity for f in flows],
        [f.occupancy_profile for f in flows],
    ):
        values, sd = np.transpose([(each.value, each.sd) for each in estimates], (1, 0, 2))
        assert np.mean(values.std(axis=0) / sd.mean(axis=0)) == pytest.approx(1, abs=0.3)


def test_stresses_are_freed_of_position_noise(track, flow, figure):
    planted = np.diag([0.002 / 0.05, 0.002 / 0.05, 0.02 / 0.2])  # diffusivity over memory
    eddies = flow.turbulence

    assert np.var(np.diff(track[:, 0]) / 0.02) > 1.25 * planted[0, 0]
    assert eddies.stress_profile.value[1:7] == pytest.approx(
        np.tile(planted, (6, 1, 1)), 0.06, 2e-3
    )
    assert np.nanmean(eddies.stress.value[4:-4, 1:7], (0, 1)) == pytest.approx(planted, 0.04, 1e-3)
    assert eddies.energy_profile.value == pytest.approx(0.09, rel=0.08)
    figure(
        "CARPT",
        "Radial velocity variance over planted, from axis to wall, with 2 mm of noise",
        data="simulated",
        reference=1,
        found=eddies.stress_profile.value[:, 0, 0] / planted[0, 0],
        digits=2,
    )


def test_autocorrelations_and_diffusivities_are_those_planted(flow, figure):
    eddies = flow.turbulence

    axial = eddies.autocorrelation.value[3:, 2].mean(axis=0)
    assert axial[:25] == pytest.approx(np.exp(-eddies.lag[:25] / 0.2), abs=0.04)
    assert eddies.axial_diffusivity.value == pytest.approx(0.02, rel=0.15)
    assert eddies.radial_diffusivity.value[:7] == pytest.approx(0.002, rel=0.15)
    # In the last ring the wall hides most of the spread, and the correction brings most of it back.
    assert eddies.apparent_radial_diffusivity.value[7] < 0.25 * 0.002
    assert 0.7 * 0.002 < eddies.radial_diffusivity.value[7] < 0.002
    figure(
        "CARPT",
        "Radial diffusivity over planted, from axis to wall, with 2 mm of noise",
        data="simulated",
        reference=1,
        found=eddies.radial_diffusivity.value / 0.002,
        digits=2,
    )


def test_lost_samples_do_not_bias_the_turbulence(track, flow):
    kept = np.random.default_rng(2).random(len(TIME)) > 0.1

    eddies = mean_flow(TIME[kept], track[kept], **SIZE).turbulence

    for name in ("energy_profile", "axial_diffusivity"):
        whole = getattr(flow.turbulence, name).value
        assert getattr(eddies, name).value[1:] == pytest.approx(whole[1:], rel=0.06)


def test_a_smooth_velocity_is_not_taken_for_an_exponential_one(figure):
    rng = np.random.default_rng(3)
    fine = gaussian_filter1d(rng.normal(size=(3, 500_000)), 15)  # a memory of about 0.1 s
    path = np.cumsum(0.3 * fine / fine.std(), axis=1)[:, ::5].T * 0.004 + [0, 0, 500]
    noisy = path + rng.normal(scale=0.003, size=path.shape)

    eddies = mean_flow(TIME[:100_000], noisy, radius=400, height=1000, radial_cells=1).turbulence

    assert np.diag(eddies.stress_profile.value[0]) == pytest.approx(0.09, rel=0.04)
    figure(
        "CARPT",
        "Variances over planted of a smooth velocity, with 3 mm of noise",
        data="simulated",
        reference=1,
        found=np.diag(eddies.stress_profile.value[0]) / 0.09,
    )


def test_a_particle_that_does_not_follow_the_liquid_is_flagged(track):
    right, wrong = (
        mean_flow(TIME, track, holdup=gas, **SIZE)
        for gas in (HoldupProfile(0.2), HoldupProfile(0.3, 2, 1))
    )

    assert abs(right.net_flux.value) < 3 * right.net_flux.sd
    assert right.occupancy_profile.value == pytest.approx(1, abs=0.06)
    assert np.nanmean(right.occupancy.value) == pytest.approx(1, abs=0.02)
    assert not right.flags
    # By hand: the area mean of (0.4 + 0.6 s) 0.4 (1 - 2 s) over s = xi^2 is -0.04 m/s.
    assert wrong.net_flux.value == pytest.approx(-0.04, abs=0.006)
    assert names(wrong) == {"net_flux", "uneven_occupancy"}


def test_sampling_too_slow_or_lags_too_short_are_flagged(track):
    assert "turbulence_unresolved" in names(mean_flow(TIME[::8], track[::8], **SIZE))
    short = mean_flow(TIME[:50_000], track[:50_000], longest_lag=0.2, **SIZE)
    assert "diffusivity_unconverged" in names(short)


def test_no_velocity_is_taken_across_a_gap_or_outside_the_column():
    time = 0.02 * np.arange(2000)
    z = 0.3 + 0.1 * (time % 2)  # rises at 0.1 m/s, and is put back unseen every 2 s
    track = np.column_stack([np.full(2000, 0.05), np.zeros(2000), z])
    track[100:1000:100] = np.nan
    track[1450] = [5, 5, 5]
    seen = (np.arange(2000) < 1000) | (np.arange(2000) % 100 > 0)

    flow = mean_flow(time[seen], track[seen], **SIZE)

    assert flow.axial_velocity_profile[4] == pytest.approx(0.1)
    assert np.isnan(np.delete(flow.axial_velocity_profile, 4)).all()
    assert names(flow) == {"track_gaps", "track_outside_column", "sparse_flow"}


def test_a_short_column_takes_its_profile_over_the_middle_third(track):
    flow = mean_flow(TIME[:20_000], track[:20_000] * [1, 1, 0.3 / 0.95], radius=0.095, height=0.3)

    assert flow.developed == pytest.approx((0.1, 0.2))
    assert "short_column" in names(flow)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda time, track: (time, 100 * track), "unit and origin"),
        (lambda time, track: (time.round(1), track), "Time must increase"),
        (lambda time, track: (time[1:], track), "shape"),
        (lambda time, track: (time, np.nan * track), "no two successive"),
    ],
)
def test_an_unusable_track_is_refused(track, spoil, message):
    with pytest.raises(InputError, match=message):
        mean_flow(*spoil(TIME[:100], track[:100]), **SIZE)
