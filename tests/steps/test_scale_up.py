import numpy as np
import pytest

from sparge.campaign.settings import SettingsError
from sparge.correlations import Conditions, scale_holdup
from sparge.report.figures import draw_png


def settings(target, gas="air"):
    return f"""
        column: {{diameter: 19 cm}}
        fluids: {{liquid: water, gas: {gas}}}
        runs:
          a:
            gas_velocity: 12 cm/s
            holdup: {{mean: 0.19, wall_parameter: 0.5, mean_sd: 0.01}}
            models: {{scale_up: {{{target}}}}}
    """


def test_a_run_is_scaled_to_another_diameter_and_pressure(campaign):
    campaign.settings(settings("diameter: 50 cm, pressure: 5 atm"))
    run = Conditions.of(
        diameter=0.19, gas_velocity=0.12, liquid_density=998.2, liquid_viscosity=1.002e-3,
        surface_tension=0.0727, gas_density=1.204,
    )  # fmt: skip
    expected = scale_holdup(
        0.19, 0.01, measured=run, target=run.changed(diameter=0.5, gas_density=6.02)
    )

    assert campaign.compute() == {}

    data = campaign.result("a", "scale_up")
    assert data.target_gas_density.item() == pytest.approx(5 * 1.204, rel=1e-3)
    assert data.scaled_holdup.item() == pytest.approx(expected.holdup, rel=1e-3)
    assert data.scaled_holdup_sd.item() == pytest.approx(expected.holdup_sd, rel=1e-2)
    assert data.path_holdup.values[[0, -1]] == pytest.approx([0.19, data.scaled_holdup.item()])
    equivalent = (data.scaled_holdup.item() / 0.07) ** (1 / (0.474 - 0.000626 * 50))  # cm/s
    axial = 106.6 * (50 * equivalent) ** 0.3 - 2325 / 50**0.8
    assert 1e4 * data.scaled_axial_diffusivity.item() == pytest.approx(axial)
    assert (
        data.scaled_radial_diffusivity_model_sd / data.scaled_radial_diffusivity
        == pytest.approx(np.sqrt(np.exp(2 * 0.4**2) - np.exp(0.4**2)), rel=0.06)
    )  # a lognormal factor's
    assert data.leading_input.sel(budget_quantity="scaled_holdup") == "trend of the holdup"
    assert data.attrs["flags"] == ""
    assert draw_png("scale_up", campaign.folder / "results/a/scale_up.nc").startswith(b"\x89PNG")


def test_a_column_too_wide_for_the_mixing_correlation_still_gets_its_holdup(campaign):
    campaign.settings(settings("diameter: 8 m"))

    assert campaign.compute() == {}

    data = campaign.result("a", "scale_up")
    assert 0.15 < data.scaled_holdup.item() < 0.19
    assert {"holdup_extrapolated", "scale_up_no_mixing"} <= set(data.attrs["flags"].split())


def test_a_dense_gas_without_its_pressure_is_not_scaled(campaign):
    campaign.settings(settings("pressure: 60 bar", gas="{density: 22 kg/m3}"))

    assert "fluids.pressure" in campaign.compute()["a", "scale_up"]


def test_scale_up_needs_a_target(campaign):
    campaign.settings(settings(""))

    with pytest.raises(SettingsError, match="name a target"):
        campaign.compute()
