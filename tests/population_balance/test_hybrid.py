"""The fit to the decays of random parcels, from a start of 5 mm and multipliers of 1."""

from dataclasses import replace

import numpy as np
import pytest

from sparge.core import InputError
from sparge.population_balance import Balance, Column, DecayCurve, Inlet, ProbeSize, fit_hybrid

TOPIC = "Population balance"
CASES = [(3e-3, 1.0, 0.01), (12e-3, 1.0, 0.01), (2e-3, 0.1, 0.01), (15e-3, 1.0, 0.02)]


def fitted(truth, decays=None, **keys):
    start = Balance(truth.column, Inlet([5e-3]))
    return fit_hybrid(start, decays or truth.decays(), downflow=False, **keys)


def score(fit, name, truth):
    return abs(np.log(fit.values[name] / truth)) * fit.values[name] / fit.sd[name]


def names(fit):
    return [flag.name for flag in fit.flags]


@pytest.mark.slow
def test_with_two_probes_the_fit_finds_the_sizes_and_predicts_a_ring_left_out(swarm, figure):
    errors, blind, scores = [], [], []
    for inlet, turbulence, gas_velocity in CASES:
        truth = swarm(inlet, turbulence=turbulence, gas_velocity=gas_velocity)
        probes = [ProbeSize(z, np.interp(z, truth.z, truth.sauter), 0.05) for z in (0.3, 1.3)]

        fit = fitted(truth, probes=probes)

        assert fit.explains
        assert "inlet_diameter" not in fit.open
        assert fit.steady_left_out == pytest.approx(truth.steady, rel=0.05)
        errors.append(abs(fit.sizes.mean_sauter_diameter / truth.mean_sauter - 1))
        blind.append(fit.left_out_misfit.max())
        scores += [score(fit, "inlet_diameter", inlet), score(fit, "turbulence", turbulence)]

    check = (
        "Hybrid with two probes, inlets of 2 to 15 mm: worst % error of d32, and on a ring left out"
    )
    found = [100 * max(errors), 100 * max(blind)]
    figure(TOPIC, check, data="simulated", found=found, digits=2)
    assert max(errors) < 0.05
    assert max(blind) < 0.05
    assert max(scores) < 2


@pytest.mark.slow
@pytest.mark.parametrize("inlet", [3e-3, 12e-3])
def test_decays_alone_leave_the_size_open_and_the_fit_says_so(swarm, inlet, figure):
    truth = swarm(inlet)

    fit = fitted(truth)

    check = "Hybrid on decays alone: d32 (mm), flagged as open; inlets of 3 and 12 mm"
    found, wanted = 1e3 * fit.sizes.mean_sauter_diameter, 1e3 * truth.mean_sauter
    figure(TOPIC, check, data="simulated", reference=f"{wanted:.3g}", found=found)
    assert names(fit) == ["parameters_open"]
    assert fit.open == ("inlet_diameter", "inlet_width", "turbulence")
    assert fit.singular_values.min() < 1 < fit.singular_values.max()
    assert score(fit, "inlet_diameter", inlet) < 2


@pytest.mark.slow
def test_a_record_with_an_early_loss_is_rejected(swarm):
    truth = swarm(3e-3)
    leaking = [
        replace(each, holdup=each.holdup * np.exp(-each.elapsed / 3)) for each in truth.decays()
    ]

    assert names(fitted(truth, leaking[1::2], fit=["turbulence"])) == ["hybrid_rejected"]


@pytest.mark.slow
def test_one_decay_cannot_be_checked(swarm):
    truth = swarm(3e-3)

    fit = fitted(truth, truth.decays()[2:3], fit=["turbulence"])

    assert "hybrid_unchecked" in names(fit)
    assert fit.left_out_misfit.size == 0


TIME = np.linspace(0, 6, 60)
DECAY = DecayCurve(TIME, 0.04 * (TIME < 3), 0.8, 0.8, 0.04, 1e-4, 1e-3)


@pytest.mark.parametrize(
    ("changes", "keys", "cause"),
    [
        (None, {}, "at least one decay"),
        ({}, {"fit": ["colour"]}, "cannot be fitted"),
        ({}, {"fit": ["shear"]}, "above zero"),
        ({}, {"probes": [ProbeSize(7.0, 4e-3)]}, "outside the dispersion"),
        ({"upper": 3.0}, {}, "above the surface"),
        ({"lower": 0.05, "upper": 0.05}, {}, "not above the gas's inlet"),
        ({"elapsed": TIME + 100}, {}, "shutoff_time"),
        ({"noise": np.nan}, {}, "needs its noise"),
    ],
)
def test_bad_input_is_refused_with_its_cause(changes, keys, cause):
    balance = Balance(Column(0.29, 1.5, 0.01, 0.04, source_height=0.1), Inlet([4e-3]))

    with pytest.raises(InputError, match=cause):
        fit_hybrid(balance, [] if changes is None else [replace(DECAY, **changes)], **keys)
