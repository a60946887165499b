"""Other groups' measured scans. Neither is of a column, and neither has a scan of a full one."""

import numpy as np
import pytest
from scipy import ndimage

from sparge.gamma import (
    Reconstruction,
    Scan,
    abel_inversion,
    chord_holdups,
    fan_angles,
    fan_offsets,
    fit_hardening,
    reconstruct_attenuation,
)

PHANTOM = "measured (J. Fessler, MIRTdata)"
DISCS = "measured (Meaney, Silva de Moura and Siltanen, doi:10.5281/zenodo.6984868)"
DISC = 0.0348  # m, radius


def back_projection(depth, offsets, views, centres):
    """Filtered back-projection with a Hann window, written here to be independent."""
    frequency = np.fft.rfftfreq(1024)
    lag = np.minimum(np.arange(1024), np.arange(1024, 0, -1))
    kernel = np.where(lag == 0, 0.25, -(lag % 2) / (np.pi * np.maximum(lag, 1)) ** 2)
    gain = np.fft.rfft(kernel).real * np.cos(np.pi * frequency) ** 2 / (offsets[1] - offsets[0])
    filtered = np.fft.irfft(np.fft.rfft(depth.T, 1024) * gain)[:, : offsets.size]
    x, y = np.meshgrid(centres, centres)
    smears = (
        np.interp(x * np.sin(view) - y * np.cos(view), offsets, row)
        for view, row in zip(views, filtered, strict=True)
    )
    return np.pi * sum(smears) / views.size


@pytest.mark.slow
def test_the_511_kev_phantom_is_water_with_half_the_scatter_of_back_projection(
    public_data, names, figure
):
    folder = public_data / "gamma" / "pet_transmission_511kev"
    counts, blank = (
        np.loadtxt(folder / f"{n}.csv", delimiter=",") for n in ("transmission", "blank")
    )
    offsets, views = (np.arange(160) - 80) * 3.375e-3, np.radians(np.arange(192) * 180 / 192 - 15)
    offset, view = np.meshgrid(offsets, views, indexing="ij")

    found = reconstruct_attenuation(
        Scan(offset.ravel(), counts.ravel(), view=view.ravel()),
        blank.ravel(),
        radius=0.27,
        how=Reconstruction(pixels=128),
    )

    peer = back_projection(np.log(blank / np.maximum(counts, 0.5)), offsets, views, found.centres)
    # The body is drawn on the peer's image, clear of its edges and of the dense spine.
    blurred = ndimage.gaussian_filter(peer, 2)
    body = ndimage.binary_erosion(blurred > 6.5, iterations=2)
    body &= ~ndimage.binary_dilation(blurred > 12.5, iterations=3)
    ours = found.attenuation[body]
    assert np.sum(counts == 0) == 134
    assert np.median(ours) == pytest.approx(9.6, rel=0.07)
    assert ours.std() < min(peer[body].std(), 2.2) / 2  # 2.2 /m is the figure given with the data
    assert names(found) == {"zero_counts"}
    figure(
        "Gamma",
        "Chest phantom at 511 keV, with 134 zero counts: median of the body (1/m)",
        data=PHANTOM,
        reference="9.6, for water",
        found=np.median(ours),
    )
    figure(
        "Gamma",
        "Its pixel scatter (1/m)",
        data=PHANTOM,
        reference=f"{peer[body].std():.3g} by Hann-filtered back-projection",
        found=ours.std(),
        digits=2,
    )


def disc_views(public_data, name):
    """Each view's offsets from the disc's own centre, and its depths less that of the air."""
    path = public_data / "gamma" / "htc2022_fan_beam" / f"{name}_sinogram.csv"
    depths = np.loadtxt(path, delimiter=",", skiprows=1)[:, 1:]
    fan = fan_angles((np.arange(560) - 279.5) * 2e-4, distance=0.55374)
    offsets = fan_offsets(fan, source_radius=0.41066)
    for depth in depths:
        shadow = offsets[depth > 0.3]
        yield offsets - (shadow[0] + shadow[-1]) / 2, depth - np.mean([depth[:20], depth[-20:]])


def chord(offset):
    return 2 * np.sqrt(np.maximum(DISC**2 - offset**2, 0))


def test_the_solid_disc_is_flat_once_hardening_is_corrected(public_data, figure):
    first, *_, (offset, depth) = disc_views(public_data, "solid_disc")
    curve, xi = fit_hardening(chord(first[0]), first[1]), np.linspace(0, 0.9, 19)

    def profile(path):
        """The apparent holdup of the last view, against an ideal scan of the solid."""
        states = (0 * offset, chord(offset), path)
        scans = [Scan(offset, 1e5 * np.exp(-30 * length)) for length in states]
        return abel_inversion(chord_holdups(*scans, radius=DISC))(xi)

    bent = profile(depth * chord(offset).sum() / depth.sum())
    straight = profile(curve.path(depth))

    assert np.ptp(bent) > 0.2
    assert np.ptp(straight) < np.ptp(bent) / 10
    assert np.abs(straight).max() < 0.02  # On the axis, single views differ by 0.006.
    figure(
        "Gamma",
        "Solid disc in X-rays, hardening curve from the first view: range of apparent holdup "
        "in the last, and uncorrected",
        data=DISCS,
        reference=0,
        found=[np.ptp(straight), np.ptp(bent)],
        digits=2,
    )


def test_the_solid_discs_curve_gives_the_void_of_the_disc_with_holes(public_data, figure):
    offset, depth = next(disc_views(public_data, "solid_disc"))
    curve = fit_hardening(chord(offset), depth)

    views = list(disc_views(public_data, "disc_with_holes"))
    void = np.mean([1 - curve.path(d).sum() / chord(x).sum() for x, d in views])
    bent = np.mean([1 - d.sum() / depth.sum() for _, d in views])

    assert void == pytest.approx(0.172, abs=0.01)  # the organisers' segmentation
    assert bent != pytest.approx(0.172, abs=0.03)
    figure(
        "Gamma",
        "Void of the disc with holes by that curve, and uncorrected",
        data=DISCS,
        reference=0.172,
        found=[void, bent],
    )
