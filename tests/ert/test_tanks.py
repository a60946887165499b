"""Measured tanks: Hauptmann et al. (2017, KIT4) and Räsänen et al. (KTC2023)."""

import numpy as np
import pytest
from scipy import ndimage
from scipy.io import loadmat

from sparge.ert import Electrodes, Imaging, reconstruct
from sparge.io.kuopio import read_kuopio

PLASTIC, METAL = -1, 1
LINEAR = Imaging(iterations=1)
# Centres in radii, model-labelled from the archive's photographs; parallax is about 0.1.
PHOTOGRAPHS = {
    "1_1": [(PLASTIC, -0.08, 0.53)],
    "1_2": [(METAL, -0.08, 0.30)],
    "1_3": [(METAL, -0.11, 0.35)],
    "1_4": [(METAL, -0.10, 0.33)],
    "2_1": [(PLASTIC, -0.47, -0.17), (PLASTIC, 0.37, 0.27)],
    "2_2": [(PLASTIC, -0.46, -0.21), (PLASTIC, -0.27, 0.60)],
    "2_4": [(METAL, 0.52, 0.17), (METAL, 0.23, -0.39)],
    "4_4": [(METAL, 0.46, 0.0), (PLASTIC, 0.15, -0.42)],
}
EXPECTED_FLAGS = {"not_axisymmetric", "negative_holdup", "differences_used"}


def distances(result, radius, objects):
    """From each object to the nearest of the strongest blobs of its kind, in radii."""
    for kind, x, y in objects:
        image = np.nan_to_num(kind * np.log(result.conductivity_ratio))
        labels, count = ndimage.label(image > 0.4 * image.max())
        strongest = 1 + np.argsort(-ndimage.sum(image, labels, range(1, count + 1)))
        wanted = strongest[: sum(each[0] == kind for each in objects)]
        rows, columns = np.transpose(ndimage.center_of_mass(image, labels, wanted))
        at_x = np.interp(columns, range(result.x.size), result.x / radius)
        at_y = np.interp(rows, range(result.y.size), result.y / radius)
        yield np.hypot(at_x - x, at_y - y).min()


@pytest.mark.slow
@pytest.mark.parametrize("case", PHOTOGRAPHS)
def test_kit4_objects_lie_where_they_were_photographed(public_data, case, figure):
    reference, pattern = read_kuopio(public_data / "ert/kit4/datamat_1_0.mat")
    frames, _ = read_kuopio(public_data / f"ert/kit4/datamat_{case}.mat")
    electrodes = Electrodes(16, 0.025, first_at=np.pi / 2, clockwise=True)

    result = reconstruct(electrodes, pattern, reference, frames, radius=0.14, imaging=LINEAR)

    assert max(distances(result, 0.14, PHOTOGRAPHS[case])) < 0.1
    assert {flag.name for flag in result.flags} <= EXPECTED_FLAGS
    assert result.mean_from == "image_2d"
    figure(
        "ERT",
        "Farthest object from its place in each of 8 KIT4 cases (radii)",
        data="measured (Hauptmann et al. 2017, KIT4)",
        reference="model-labelled from the photographs",
        found=max(distances(result, 0.14, PHOTOGRAPHS[case])),
        digits=1,
    )


@pytest.mark.slow
@pytest.mark.parametrize(("case", "dropped"), [(2, 0), (1, 6)])
def test_ktc2023_objects_lie_on_their_labels(public_data, case, dropped):
    folder = public_data / "ert/ktc2023"
    reference, pattern = read_kuopio(folder / "voltages/ref.mat")
    frames, _ = read_kuopio(folder / f"voltages/data{case}.mat")
    frames[:, (pattern.sensing | pattern.carrying)[:dropped].any(axis=0)] = np.nan
    truth = loadmat(folder / f"truth/true{case}.mat")["truth"]  # row 0 is the top
    objects = []
    for label in np.unique(truth)[1:]:
        row, column = ndimage.center_of_mass(truth == label)
        objects.append(({1: PLASTIC, 2: METAL}[label], (column - 127.5) / 128, (127.5 - row) / 128))
    electrodes = Electrodes(32, 0.0113, first_at=np.pi / 2)

    result = reconstruct(electrodes, pattern, reference, frames, radius=0.115)

    assert max(distances(result, 0.115, objects)) < 0.1
    unexpected = {flag.name for flag in result.flags} - EXPECTED_FLAGS
    assert unexpected == ({"readings_left_out"} if dropped else set())
    assert result.data_kind == "difference"
