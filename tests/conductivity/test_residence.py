import numpy as np
import pytest
from scipy import stats

from sparge.conductivity import analyse_pulse

# Mean time, variance and Peclet number of the default vessel; the variance is the closed form.
TRUTH = np.array([120.0, 120**2 * (2 / 5 - 2 * (1 - np.exp(-5)) / 25), 5.0])
LAG = 0.075  # s: the probe's, which delays the whole curve


def scores(pulse):
    """Errors in units of their stated uncertainties."""
    found = np.array([pulse.mean_time, pulse.variance, pulse.peclet])
    return (found - TRUTH) / [pulse.mean_time_sd, pulse.variance_sd, pulse.peclet_sd]


def test_the_test_pulse_has_its_closed_form_peak_and_moments(curves, figure):
    curve = curves["brief"]

    pulse = analyse_pulse(curve.time, curve.liquid, injection_time=5)

    assert (pulse.peak_height, pulse.peak_time + 5) == pytest.approx((0.2425, 7.00), rel=1e-3)
    moments = pulse.area, pulse.mean_time + 5, pulse.variance
    assert moments == pytest.approx((1.316, 8.997, 7.991), rel=1e-3)
    figure(
        "Conductivity",
        "Area, mean and variance of Gupta's eq. 3-1",
        data="exact",
        reference=[1.316, 8.997, 7.991],
        found=moments,
        digits=4,
    )


@pytest.mark.parametrize("peclet", [0.5, 5, 200])
def test_a_clean_curve_gives_its_vessel_back(vessel, peclet):
    curve = vessel(rate=5, mean_time=60, peclet=peclet)

    pulse = analyse_pulse(curve.time, curve.liquid, injection_time=60)

    found = pulse.baseline, pulse.mean_time, pulse.fitted_mean_time, pulse.peclet
    assert found == pytest.approx((0.3, 60, 60, peclet), rel=1e-3)
    assert np.trapezoid(pulse.exit_age, curve.time) == pytest.approx(1, abs=1e-3)
    assert pulse.fitted_exit_age == pytest.approx(pulse.exit_age, abs=1e-5)
    assert pulse.flags == ()


def test_a_washout_among_bubbles_keeps_its_moments(curves, analyse):
    curve = curves["washout"]
    ideal = stats.gamma(168.2**2 / 11632.2, scale=11632.2 / 168.2)
    truth = [0.1 / ideal.pdf(168.2 - 11632.2 / 168.2), 168.2, 11632.2]

    pulses = [analyse(curve.time, curve.record(0.12, seed))[0] for seed in range(3)]

    errors = np.array([[p.area, p.mean_time, p.variance] for p in pulses]) / truth - 1
    assert (np.abs(errors) <= [0.03, 0.03, 0.12]).all()


def test_extrapolation_restores_most_of_a_tail_that_was_cut_off():
    time, truth = np.arange(-60.0, 601), np.array([1, 285.3, 19426.2])
    shape = stats.gamma.pdf(time, 285.3**2 / 19426.2, scale=19426.2 / 285.3)
    area = np.trapezoid(shape, time)
    mean = np.trapezoid(time * shape, time) / area
    cut = np.array([area, mean, np.trapezoid((time - mean) ** 2 * shape, time) / area])

    pulse = analyse_pulse(time, 0.3 + shape, injection_time=0)

    errors = np.array([pulse.area, pulse.mean_time, pulse.variance]) - truth
    assert 1 - cut / truth == pytest.approx([0.03, 0.04, 0.25], abs=0.01)
    assert (np.abs(errors) < (truth - cut) / 3).all()
    assert (
        np.abs(errors) < 2 * np.array([pulse.area_sd, pulse.mean_time_sd, pulse.variance_sd])
    ).all()
    assert pulse.extrapolated_share == pytest.approx(1 - area, abs=0.005)
    assert "unfinished_tail" in {flag.name for flag in pulse.flags}


def test_the_stated_uncertainties_match_the_errors(vessel, analyse):
    records = [vessel().record(holdup, seed) for seed, holdup in enumerate([0.0, 0.12] * 7)]

    pulses = [analyse(vessel().time, raw, 60 + LAG)[0] for raw in records]

    rms = np.sqrt(np.mean([scores(pulse) ** 2 for pulse in pulses], axis=0))
    assert rms == pytest.approx(1, abs=0.5)  # 2.5 standard errors of an RMS of 14


@pytest.mark.parametrize(
    ("fault", "flag"),
    [
        (lambda t, v: (t[t >= 59], v[t >= 59]), None),
        (lambda t, v: (t[::4], v[::4]), None),
        (lambda t, v: (t, v + 0.003 * t / 660), "baseline_drift"),
        (lambda t, v: (t, np.where(t < 250, v, np.nan)), "unfinished_tail"),
        (lambda t, v: (t, np.where(abs(t - 115) < 15, np.nan, v)), "gap_in_pulse"),
        (lambda t, v: (t[abs(t - 370) > 50], v[abs(t - 370) > 50]), "time_gaps"),
        (lambda t, v: (t, np.where(t == 200, -9999, v)), "signal_lost"),
        (lambda t, v: (t, np.where(abs(t - 200) < 5, 0, v)), "signal_lost"),
        (lambda t, v: (t, v + 0.3 * np.isin(t, [30, 400])), "spikes_removed"),
    ],
)
def test_a_faulty_record_stays_within_its_uncertainties(vessel, analyse, fault, flag):
    pulse, flags = analyse(*fault(vessel().time, vessel().record(0.12)))

    assert np.abs(scores(pulse)).max() < 3
    assert pulse.mean_time == pytest.approx(120, rel=0.05)
    assert flag in flags if flag else not flags


@pytest.mark.parametrize(
    ("fault", "flag"),
    [
        (lambda t, v: (t[t < 150], v[t < 150]), "unfinished_tail"),
        (lambda t, v: (t, np.where(abs(t - 130) < 65, np.nan, v)), "gap_in_pulse"),
        (lambda t, v: (t, np.where(t < 110, np.nan, v)), "gap_in_pulse"),
        (lambda t, v: (t, 0.6 - v), "downward_pulse"),
        (lambda t, v: (t, np.full_like(v, 0.3)), "no_pulse"),
        (lambda t, v: (t, 0.3 + t / 6000), "no_pulse"),
    ],
)
def test_a_record_that_cannot_give_moments_gives_none_and_says_why(vessel, analyse, fault, flag):
    pulse, _ = analyse(*fault(vessel().time, vessel().record(0.0)))

    assert np.isnan([pulse.mean_time, pulse.variance, pulse.peclet, *pulse.exit_age]).all()
    assert flag in {each.name for each in pulse.flags}


@pytest.mark.parametrize("holdup", [0.0, 0.01, 0.3])
def test_bubbles_and_noise_alone_are_not_a_pulse(vessel, analyse, holdup):
    time = vessel(rate=1).time
    quiet = type(vessel())(time, np.zeros(time.size), 60.0)

    for seed in range(3):
        pulse, flags = analyse(time, quiet.record(holdup, seed))

        assert np.isnan(pulse.mean_time)
        assert "no_pulse" in flags


def test_a_brief_pulse_in_a_long_record_is_not_smoothed_away(vessel, analyse):
    curve = vessel(mean_time=30, peclet=150)

    pulse, flags = analyse(curve.time, curve.record(0.12))

    assert pulse.peclet == pytest.approx(150, rel=0.15)
    assert "oversmoothed" not in flags


def test_doubtful_numbers_carry_their_own_flag(vessel, analyse):
    time, raw = vessel().time, vessel().record(0.12)
    second = np.interp(time - 250, time, vessel(mean_time=60, peclet=20).rise)
    tank = 0.3 + 0.1 * (time > 60) * np.exp(-(time - 60) / 80)
    coarse = vessel(rate=0.2, mean_time=40, peclet=50)
    cases = {
        "clipped": analyse(time, np.minimum(raw, 0.37)),
        "oversmoothed": analyse(time, raw, cutoff=0.01),
        "rise_before_injection": analyse(time, raw, 100.0),
        "poor_fit": analyse(time, raw + second / 2),
        "peclet_at_bound": analyse(time, tank),
        "baseline_from_tail": analyse(time[time > 60], tank[time > 60]),
        "coarse_sampling": analyse(coarse.time, coarse.liquid),
        "unresolved_pulse": analyse(time[::40], 0.3 + np.isin(time[::40], [100, 120])),
    }

    for name, (pulse, _) in cases.items():
        assert name in {flag.name for flag in pulse.flags}


def test_a_wandering_baseline_is_flagged_and_widens_the_uncertainties(vessel):
    time, raw = vessel().time, vessel().record(0.0)
    wandering = raw + 0.003 * np.sin(2 * np.pi * time / 240 + 2.5)

    steady, pulse = (
        analyse_pulse(time, each, injection_time=60, raw=each) for each in (raw, wandering)
    )

    assert steady.flags == ()
    assert "baseline_wander" in {flag.name for flag in pulse.flags}
    assert abs(pulse.mean_time - 120) > 3 * steady.mean_time_sd
    assert np.abs(scores(pulse)).max() < 2
