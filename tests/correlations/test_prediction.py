import numpy as np
import pytest

from sparge.core import InputError
from sparge.correlations import Conditions, find_transition, holdup, predict, scale_holdup
from sparge.correlations.conditions import REQUIRED

WATER = Conditions.of(
    diameter=0.19, gas_velocity=0.12, liquid_density=998, liquid_viscosity=1e-3,
    surface_tension=0.072, gas_density=1.2,
)  # fmt: skip
VELOCITIES = np.array([0.008, 0.015, 0.022, 0.03, 0.045, 0.06, 0.08, 0.11, 0.15])


def names(flags):
    return {flag.name for flag in flags}


def test_clean_conditions_give_the_middle_value_and_no_flag():
    found = predict(WATER.changed(diffusivity=2e-9, gas_viscosity=1.8e-5))

    assert found.holdup == pytest.approx(0.210, abs=5e-4)  # Of 0.204, 0.210 and 0.214.
    assert found.holdup_range[0] == holdup.akita_yoshida(WATER).value
    assert found.holdup_range[1] == pytest.approx(0.221, abs=5e-4)
    assert found.kla_range[1] == pytest.approx(found.holdup / 2)  # Deckwer's 0.3 is out of range.
    assert found.flags == ()


def test_any_possible_conditions_give_a_holdup_within_its_range():
    low, high = (1e-3, 1e-6, 400, 1e-5, 1e-3, 1e-3), (30, 30, 14e3, 100, 2, 399)
    rows = np.exp(np.random.default_rng(1).uniform(np.log(low), np.log(high), (20_000, 6)))

    found = predict(Conditions.of(**dict(zip(REQUIRED, rows.T, strict=True))))

    lowest, highest = found.holdup_range
    assert ((lowest >= 0) & (lowest <= found.holdup) & (found.holdup <= highest)).all()
    assert ((found.holdup > 0) & (highest < 1)).all()


def test_holdup_rises_with_gas_velocity_without_a_jump():
    for density in (0.2, 1.2, 10, 60):
        sweep = WATER.changed(gas_velocity=np.linspace(0, 0.4, 2000), gas_density=density)
        steps = np.diff(predict(sweep).holdup)
        assert 0 < steps.min() < steps.max() < 0.01


def test_holdup_rises_with_pressure_and_falls_with_solids_as_at_ohio_state():
    cases = WATER.changed(
        gas_velocity=0.3,
        gas_density=[[1.15], [64]],
        solids_fraction=[0, 0.191],
        solids_density=2440,
    )

    found = predict(cases).holdup  # Measured in an unnamed liquid: 0.35, 0.18; 0.55, 0.48.

    assert (found[1] > found[0]).all()
    assert (found[:, 1] < found[:, 0]).all()


def planted(velocity):
    """Krishna and Ellenberger's curve, which is not the fitted one, breaking at 3.5 cm/s."""
    given = WATER.changed(gas_velocity=velocity, transition_velocity=0.035, transition_holdup=0.16)
    return holdup.krishna_ellenberger(given).value


def two_lines(velocity):
    """Bubbly flow with V0 = 0.25 m/s up to a holdup of 0.16, then a drift-flux line."""
    bubbly = (1 - np.sqrt(1 - 16 * np.minimum(velocity, 0.0336))) / 2
    return np.where(velocity < 0.0336, bubbly, velocity / (0.21 + 2.5 * (velocity - 0.0336)))


def test_the_transition_of_another_model_is_found(figure):
    found = find_transition(VELOCITIES[::-1], planted(VELOCITIES[::-1]))

    assert found.velocity == pytest.approx(0.035, abs=0.005)  # A third of the runs' spacing.
    assert found.holdup == pytest.approx(0.16, abs=0.02)
    assert found.flags == ()
    figure(
        "Correlations",
        "The transition on Krishna and Ellenberger's curve, from 9 runs (cm/s)",
        data="simulated",
        reference=3.5,
        found=100 * found.velocity,
    )


@pytest.mark.slow
def test_the_transitions_uncertainty_covers_the_truth(figure):
    truth, rng = two_lines(VELOCITIES), np.random.default_rng(2)
    noisy = truth * (1 + 0.03 * rng.normal(size=(100, truth.size)))

    fits = [find_transition(VELOCITIES, each, 0.03 * truth) for each in noisy]

    for name, value in (("velocity", 0.0336), ("holdup", 0.16)):
        z = np.array([(getattr(f, name) - value) / getattr(f, f"{name}_sd") for f in fits])
        assert 0.6 < np.sqrt(np.mean(z**2)) < 1.25
    miss = np.array([f.velocity for f in fits]) - 0.0336
    figure(
        "Correlations",
        "The transition with 3 % noise, 100 campaigns: rms error (cm/s), and over the stated "
        "uncertainty",
        data="simulated",
        found=[
            100 * np.sqrt(np.mean(miss**2)),
            np.sqrt(np.mean((miss / [f.velocity_sd for f in fits]) ** 2)),
        ],
        digits=2,
    )


@pytest.mark.parametrize("offset", [-0.005, 0.01])
def test_an_error_that_all_runs_share_hides_no_transition_and_does_not_average_out(offset):
    noise = 0.001 * np.random.default_rng(4).normal(size=VELOCITIES.size)

    found = find_transition(VELOCITIES, two_lines(VELOCITIES) + offset + noise, 0.01)

    assert found.velocity == pytest.approx(0.0336, abs=2 * found.velocity_sd)
    assert found.holdup == pytest.approx(0.16, abs=2 * found.holdup_sd)
    assert found.holdup_sd > 0.007
    assert found.flags == ()


def test_a_flow_of_liquid_moves_the_transition_as_the_slip_demands():
    mean = two_lines(VELOCITIES)

    found = find_transition(VELOCITIES + 0.02 * mean / (1 - mean), mean, liquid_velocity=0.02)

    assert found.velocity == pytest.approx(0.0336 + 0.02 * 0.16 / 0.84, abs=3e-4)


@pytest.mark.parametrize(
    ("velocity", "flag"),
    [
        (np.linspace(0.005, 0.03, 7), "transition_above_runs"),
        (np.linspace(0.05, 0.2, 7), "transition_below_runs"),
        (np.repeat([0.01, 0.02, 0.06, 0.1], 2), "transition_few_runs"),
    ],
)
def test_runs_that_show_no_transition_give_none(velocity, flag):
    noise = 1 + 0.02 * np.random.default_rng(3).normal(size=velocity.size)

    found = find_transition(velocity, two_lines(velocity) * noise, 0.02 * two_lines(velocity))

    assert np.isnan(found.velocity)
    assert names(found.flags) == {flag}


def test_doubtful_transitions_are_flagged():
    foaming = two_lines(VELOCITIES) * np.where(VELOCITIES == 0.08, 1.3, 1)
    assert "transition_misfit" in names(find_transition(VELOCITIES, foaming, 0.002).flags)
    few = np.array([0.005, 0.01, 0.02, 0.025, 0.03, 0.08])
    assert "transition_one_sided" in names(find_transition(few, two_lines(few)).flags)
    with pytest.raises(InputError, match="between 0 and 1"):
        find_transition(VELOCITIES, 100 * two_lines(VELOCITIES))


def test_scaling_to_the_same_column_returns_the_measurement():
    same = scale_holdup(0.19, 0.01, measured=WATER, target=WATER)

    assert (same.holdup, same.holdup_sd, same.flags) == (
        pytest.approx(0.19),
        pytest.approx(0.01),
        (),
    )


def test_scaling_there_and_back_closes_and_follows_the_known_trends():
    plant = WATER.changed(diameter=0.6, gas_density=12)
    there = scale_holdup(0.19, measured=WATER, target=plant)

    assert scale_holdup(there.holdup, measured=plant, target=WATER).holdup == pytest.approx(0.19)
    assert there.holdup > 0.25
    assert scale_holdup(0.19, measured=WATER, target=WATER.changed(diameter=0.6)).holdup < 0.19


def test_doubtful_scale_up_is_flagged():
    found = scale_holdup(0.4, measured=WATER, target=WATER.changed(diameter=3, gas_velocity=0.01))

    assert names(found.flags) == {"holdup_extrapolated", "scale_up_regime", "scale_up_unlike"}
