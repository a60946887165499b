"""The campaigns in examples/, on other people's measurements as they were saved."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from sparge import open_result

pytestmark = pytest.mark.workflow


@pytest.fixture
def run_example(public_data, sparge, tmp_path):
    def run(name, data):
        shutil.copytree(
            Path(__file__).parents[2] / "examples" / name / "config", tmp_path / "config"
        )
        (tmp_path / "raw_data").symlink_to(public_data / data)
        sparge("run", tmp_path)
        page = (tmp_path / "results/report.html").read_text(encoding="utf-8")
        assert "not be drawn" not in page
        assert "not be written" not in page
        return lambda run, stage: open_result(tmp_path / "results" / run / f"{stage}.nc")

    return run


def half_width(signal):
    rise = signal - np.median(signal[:10])
    return np.sum(rise > rise.max() / 2)


def test_salt_slugs_keep_their_first_moments_and_widths(run_example):
    result = run_example("stream_salt_slug", "tracer/stream_salt_slug")

    for run, first_moment in (("sd", 315.5), ("team_a", 235.5)):
        record = result(run, "conductivity").isel(probe=0)
        assert result(run, "rtd").mean_time.item() == pytest.approx(first_moment, rel=0.02)
        assert half_width(record.filtered.values) == pytest.approx(
            half_width(record.raw.values), 0.15
        )


def test_the_check_points_of_the_grid_are_found_within_0_6_mm(run_example, public_data):
    track = run_example("polymtl_grid", "carpt/polymtl_grid_4det")("grid", "carpt_track")
    table = public_data / "carpt/polymtl_grid_4det/counts.csv"
    points = np.genfromtxt(table, delimiter=",", names=True, dtype=None, encoding="utf-8")
    points = points[points["role"] == "check"]
    x = np.where(points["x_m"] == -0.030227, -0.03227, points["x_m"])

    assert np.hypot(track.x.values - x, track.y.values - points["y_m"]).mean() < 0.6e-3


def centre_of(data, sign):
    """Centroid in mm of where the conductivity falls (sign -1) or rises by over half its most."""
    change = np.nan_to_num(sign * np.log(data.conductivity_ratio.values[0]))
    x, y = np.meshgrid(data.x.values, data.y.values)
    inside = change > change.max() / 2
    return 1000 * np.array([x[inside].mean(), y[inside].mean()])


def test_the_ktc_objects_lie_where_their_labels_put_them(run_example):
    result = run_example("ktc2023", "ert/ktc2023/voltages")
    labels = [
        (1, -1, -50, 23),
        (1, 1, 52, -28),
        (2, -1, -6, -39),
        (2, 1, -14, 65),
        (3, 1, -28, 26),
        (4, -1, 1, 0),
    ]

    for target, sign, *place in labels:
        assert np.linalg.norm(centre_of(result(f"target{target}", "ert"), sign) - place) < 12


def test_the_kit4_objects_lie_where_the_photographs_show_them(run_example):
    result = run_example("kit4", "ert/kit4")
    # In mm, model-labelled from the photographs, whose parallax is about 14 mm.
    model_labelled = [
        ("1_1", -1, -11, 74),
        ("1_2", 1, -11, 42),
        ("4_4", 1, 64, 0),
        ("4_4", -1, 21, -59),
    ]

    for case, sign, *place in model_labelled:
        assert np.linalg.norm(centre_of(result(f"case_{case}", "ert"), sign) - place) < 21
