import io
import shutil
from pathlib import Path

import numpy as np
import pytest

from sparge.campaign.plan import plan_campaign
from sparge.campaign.settings import SettingsError
from sparge.campaign.simulate import simulate_campaign
from sparge.core import HoldupProfile
from sparge.report.figures import draw_png, gamma

EXAMPLES = Path(__file__).parents[2] / "examples"
FILES = "empty: empty.csv, full: full.csv, operating: operating.csv"
STATES = {"empty": 1.0, "full": 0.0, "operating": None}
R = 0.095


def settings(campaign, more="", column="", files=FILES):
    campaign.settings(f"""
        column: {{diameter: 19 cm, {column}}}
        runs:
          a:
            gamma: {{{files}, {more}}}
    """)


def write(campaign, name, columns):
    rows = zip(*np.broadcast_arrays(*columns.values()), strict=True)
    campaign.write(name, "\n".join(",".join(map(str, row)) for row in (columns, *rows)) + "\n")


def transmitted(offset, holdup, y=0.0):
    """Closed form for water in the bore. Holdup None is (0.25, 2, 0.8) plus a slope of 0.5 y."""
    x = np.clip(offset / R, -1, 1)
    gas = 0.25 / 0.6 * (1 - 0.8 * (1 + 2 * x**2) / 3) + 0.5 * y if holdup is None else holdup
    return np.exp(-8.56 * (1 - gas) * 2 * R * np.sqrt(1 - x**2))


def write_chords(campaign, more=lambda state: {}, scale=lambda state: 1):
    offset = np.linspace(-0.09, 0.09, 13)
    for state, holdup in STATES.items():
        counts = 1e6 * transmitted(offset, holdup) * scale(state)
        write(campaign, f"{state}.csv", {"offset [m]": offset, "counts": counts} | more(state))


def write_fan(campaign, heading, place, base_views=24):
    for state, holdup in STATES.items():
        views = np.arange(24 if holdup is None else base_views) * 15.0
        view, fan = (a.ravel() for a in np.meshgrid(views, np.linspace(-0.23, 0.23, 25)))
        source, heading_of = 0.4 * np.exp(1j * np.radians(view)), np.radians(view + 180) + fan
        middle = source + 0.4 * np.cos(fan) * np.exp(1j * heading_of)
        counts = 1e6 * transmitted(np.abs(middle), holdup, middle.imag)
        columns = {"view_angle [deg]": view, heading: place(fan), "counts": counts}
        write(campaign, f"{state}.csv", columns)


@pytest.mark.parametrize(
    ("heading", "place", "row", "base_views"),
    [
        ("fan_angle [deg]", np.degrees, "", 24),
        ("fan_angle [deg]", np.degrees, "", 1),
        ("detector_position [cm]", lambda fan: 70 * np.tan(fan), "flat", 24),
        ("detector_position [in]", lambda fan: 70 / 2.54 * fan, "arc", 24),
    ],
)
def test_a_fan_beam_gives_the_image_the_right_way_up(campaign, heading, place, row, base_views):
    write_fan(campaign, heading, place, base_views)
    row = f"detector_row: {{distance: 70 cm, shape: {row}}}" if row else ""
    settings(campaign, f"source_radius: 40 cm, pixels: 24, {row}")

    assert campaign.compute() == {}

    data = campaign.result("a", "gamma")
    x, y = np.meshgrid(data.x, data.y)
    truth = np.where(np.hypot(x, y) < R, HoldupProfile(0.25, 2, 0.8)(np.hypot(x, y) / R), np.nan)
    assert data.holdup.dims == ("y", "x")
    assert data.holdup.values == pytest.approx(truth + 0.5 * y, abs=0.012, nan_ok=True)
    assert data.chord_holdup[12] == pytest.approx(0.30556, abs=1e-4)
    assert data.attrs["flags"] == ("" if base_views > 1 else "base_views_assumed")
    joined = campaign.result("a", "holdup")
    assert [joined.mean_holdup, joined.wall_parameter] == pytest.approx([0.25, 0.8], abs=2e-3)


def test_dates_and_background_are_read_from_the_tables(campaign):
    dates = {"empty": "13.01.2020", "full": "13.01.2020", "operating": "21.04.2025"}  # a half-life
    offset = np.linspace(-0.09, 0.09, 13)
    for state, holdup in STATES.items():
        rate = 1e5 * transmitted(offset, holdup) * (0.5 if holdup is None else 1) + 500
        columns = {
            "offset [m]": offset,
            "counts": 10 * rate / (1 + 2e-6 * rate),
            "live_time [s]": 10,
        }
        write(campaign, f"{state}.csv", columns | {"date": dates[state], "background [cps]": 500})
    settings(campaign, "isotope: Co-60, dead_time: 2 us")

    assert campaign.compute() == {}

    data = campaign.result("a", "gamma")
    assert data.mean_holdup == pytest.approx(0.25, abs=2e-4)
    assert data.attrs["flags"] == ""
    settings(campaign, "dead_time: 2 us, align: false")
    campaign.compute()
    assert "decay_not_corrected" in campaign.result("a", "gamma").attrs["flags"]


@pytest.mark.parametrize(
    ("more", "columns", "message"),
    [
        ("isotope: Co-60", lambda state: {"date": "01/02/2024"}, "date_order"),
        ("isotope: Co-60", lambda state: {"date": "Monday"}, "must hold a date"),
        ("isotope: Co-60", lambda s: {"date": "2024-02-01"} if s == "full" else {}, "no `date`"),
        ("dead_time: 1 us", lambda state: {}, "live_time"),
        ("background: 3 1/s", lambda state: {}, "live_time"),
        ("", lambda state: {"background": 3, "live_time": 1}, "has no unit"),
        ("image: true", lambda state: {}, "several views"),
    ],
)
def test_what_cannot_be_corrected_names_its_cause(campaign, more, columns, message):
    write_chords(campaign, columns)
    settings(campaign, more)

    assert message in campaign.compute()["a", "gamma"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"column": "tubes: [{x: 9 cm, y: 0, diameter: 2 cm}]"}, "outside the bore"),
        ({"more": "liquid: {composition: C30H62}"}, "needs its `density`"),
        ({"more": "liquid: {composition: oil, density: 800 kg/m3}"}, "formula"),
        ({"more": "liquid: water"}, "gamma.gas"),
        ({"more": "liquid: water, gas: {attenuation: 0 1/m}"}, "gamma.isotope"),
        ({"more": "three_phase: {solids: glass}"}, "gamma.gas"),
    ],
)
def test_incomplete_settings_are_refused_before_any_stage(campaign, options, message):
    settings(campaign, **options)

    with pytest.raises(SettingsError, match=message):
        plan_campaign()


def test_a_wrong_density_of_the_stand_in_shows_in_the_paths(campaign):
    write_chords(campaign)
    files = FILES.replace("full.csv", "{file: full.csv, fluid: {attenuation: 7 1/m}}")
    settings(campaign, "gas: {attenuation: 0 1/m}, liquid: {attenuation: 9 1/m}", files=files)

    assert campaign.compute() == {}

    data = campaign.result("a", "gamma")
    assert (data.fluid_path / data.geometric_path).values == pytest.approx(8.56 / 7)
    assert data.attrs["flags"] == "path_mismatch"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("example", "run", "truth"),
    [("gamma_plant", "plant", (0.464, 0.435)), ("gamma_tomography", "fan", (0.25, 0.8))],
)
def test_the_examples_give_back_their_truth_and_a_figure(campaign, example, run, truth):
    shutil.copytree(EXAMPLES / example / "config", campaign.folder / "config")
    simulate_campaign(2, lambda *_: None)

    assert campaign.compute() == {}

    data = campaign.result(run, "gamma")
    for name, value in zip(("mean_holdup", "wall_parameter"), truth, strict=True):
        assert data[name] == pytest.approx(value, abs=3.5 * float(data[f"{name}_sd"]))
    assert data.attrs["flags"] == ""
    assert draw_png("gamma", Path(f"results/{run}/gamma.nc")).startswith(b"\x89PNG")


@pytest.mark.slow
def test_gamma_and_ert_give_three_phases(campaign, figure):
    # Gas (0.2, 2, 0.6) and 12 % of glass. ERT sees their sum, which is the truth that is simulated.
    centre, solids = 0.2 / 0.7, 0.12
    campaign.settings(f"""
        column: {{diameter: 19 cm, height: 190 cm}}
        fluids: {{liquid: water, gas: air}}
        runs:
          a:
            gamma: {{{FILES}, isotope: Cs-137, three_phase: {{solids: {{attenuation: 19.3 1/m}}}}}}
            ert:
              electrodes: {{count: 16, width: 10 mm}}
              rings: [{{height: 1 m, reference: reference.csv, frames: frames.csv}}]
            truth:
              holdup: {{mean: 0.32, wall_parameter: {0.6 * centre / (centre + solids)}}}
    """)
    simulate_campaign(1, lambda *_: None)
    offset = np.linspace(-0.09, 0.09, 21)
    gas = centre * (1 - 0.6 * (1 + 2 * (offset / R) ** 2) / 3)
    mixture = 0.0093 * gas + 8.56 * (1 - gas - solids) + 19.3 * solids
    for state, mu in zip(STATES, (0.0093, 8.56, mixture), strict=True):
        counts = 1e6 * np.exp(-2 * mu * np.sqrt(R**2 - offset**2))
        write(campaign, f"{state}.csv", {"offset [m]": offset, "counts": counts})

    assert campaign.compute() == {}

    data = campaign.result("a", "three_phase")
    assert campaign.result("a", "holdup").mean_holdup == data.mean_holdup
    assert [data.mean_gas_fraction, data.mean_solids_fraction] == pytest.approx(
        [0.2, 0.12], abs=0.005
    )
    assert (np.abs(data.solids_fraction - solids) < 2 * data.solids_fraction_sd).all()
    assert data.mean_holdup == pytest.approx(float(data.mean_gas_fraction))
    assert data.attrs["flags"] == ""
    flags = campaign.result("a", "gamma").attrs["flags"].split()
    assert "apparent_holdup" in flags
    assert "impossible_holdup" not in flags
    drawn = gamma.three_phase(data)
    drawn.savefig(io.BytesIO())
    assert [line.get_label() for line in drawn.axes[1].lines[:3]] == ["gas", "liquid", "solids"]
    figure(
        "Gamma",
        "Mean gas and solids from gamma and ERT",
        data="simulated",
        reference=[0.2, 0.12],
        found=[data.mean_gas_fraction.item(), data.mean_solids_fraction.item()],
    )
