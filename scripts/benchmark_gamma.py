"""Error and CPU time of gamma tomography on a simulated parallel scan, beside scikit-image."""

import resource
from collections.abc import Iterator
from functools import partial
from importlib.metadata import version
from itertools import count
from typing import Any

import numpy as np
from measuring import section, table, timed
from scipy.ndimage import gaussian_filter
from skimage.transform import iradon, iradon_sart

from sparge.core import HoldupProfile
from sparge.core.arrays import Floats
from sparge.gamma import Reconstruction, Scan, Tube, reconstruct_holdup
from sparge.gamma.pixels import Grid
from sparge.gamma.rays import Rays
from sparge.gamma.section import CrossSection
from sparge.virtual.scanner import Vessel, scan_section

RADIUS, PIXELS, VIEWS = 0.095, 128, 237
PITCH, CONTRAST = 2 * RADIUS / PIXELS, 8.56 - 0.0093
OFFSETS = (np.arange(PIXELS) - PIXELS // 2) * PITCH  # as scikit-image places rays and pixels
ANGLES = np.linspace(0, np.pi, VIEWS, endpoint=False)
PEER = version("scikit-image")
CASE = f"""\
A simulated plume on {PIXELS} × {PIXELS} pixels, from {VIEWS * (PIXELS - 1):,} parallel rays,
beside scikit-image {PEER}. Sparge's times cover the whole call, from counts to profile.
Errors are rms within 0.95 radii."""
HEADINGS = ["Method", "Error", "CPU time (s)"]
Rows = Iterator[tuple[str, float | str, float]]


def truth(x: Floats, y: Floats) -> Floats:
    plume = 0.15 * np.exp(-((x - 0.04) ** 2 + (y + 0.02) ** 2) / (2 * 0.015**2))
    return HoldupProfile(0.25, 2, 0.8)(np.hypot(x, y) / RADIUS) + plume


def simulate(tubes: list[Tube]) -> list[Scan]:
    vessel, rng = Vessel(RADIUS, 6.4e-3, 9.9, 8.56, tubes=tubes), np.random.default_rng(1)
    rig: dict[str, Any] = {"views": ANGLES, "offsets": OFFSETS, "open_counts": 1e5, "rng": rng}
    return [scan_section(vessel, state, **rig) for state in (1.0, 0.0, truth)]


def error(image: Floats, centres: Floats, tubes: list[Tube]) -> float:
    """Rms over the fluid within 0.95 radii, which spares back-projection its rim."""
    x, y = np.meshgrid(centres, centres)
    fluid = CrossSection(RADIUS, tubes).holds_fluid(x, y) & (np.hypot(x, y) < 0.95 * RADIUS)
    return float(np.sqrt(np.mean((image - truth(x, y))[fluid] ** 2)))


def run(
    scans: list[Scan], tubes: list[Tube], method: str, steps: int | None, budget: float = 0.7
) -> tuple[float, float]:
    how = Reconstruction(method, PIXELS, steps)
    seconds, found = timed(partial(reconstruct_holdup, *scans, radius=RADIUS, how=how), budget)
    return error(found.holdup, found.centres, tubes), seconds


def own_methods(scans: list[Scan], tubes: list[Tube]) -> Rows:
    case = partial(run, scans, tubes)
    case("alternating", 1, 0)  # This compiles.
    yield "Default", *case("penalised", None)
    yield "Alternating minimisation, 50 iterations", *case("alternating", 50)
    target, slow = case("alternating", 200)
    yield "Alternating minimisation, 200 iterations", target, slow
    steps = next(n for n in count(1) if n > 100 or case("penalised", n, 0)[0] <= target)
    reached, quick = case("penalised", steps)
    label = f"Default, stopped below that error at step {steps}: {slow / quick:.1f} times sooner"
    yield label, reached, quick
    rays = Rays(scans[0].offset, np.asarray(scans[0].view), np.asarray(scans[0].fan))
    tracing = timed(partial(Grid(RADIUS, PIXELS).lengths, rays), 0.4)[0]
    yield "The ray tracing that each of those includes", "", tracing


def peers(scans: list[Scan]) -> Rows:
    gas = np.log(scans[2].counts / scans[1].counts).reshape(VIEWS, PIXELS).T / (CONTRAST * PITCH)
    theta = 90 - np.degrees(ANGLES)  # Its angle is that of the detector row, with y downwards.
    for name in ("ramp", "hann"):
        seconds, image = timed(partial(iradon, gas, theta, filter_name=name), 0.2)
        yield f"scikit-image back-projection, {name} filter", error(image, OFFSETS, []), seconds
    best = min(error(gaussian_filter(image, width), OFFSETS, []) for width in np.arange(1, 6, 0.5))
    yield "The same, with the blur that is nearest the truth", best, seconds
    for relaxation in (0.15, 0.02):
        image, total, trials = None, 0.0, []
        for sweep in range(1, 4):
            start = None if image is None else image.copy()
            seconds, image = timed(
                partial(iradon_sart, gas, theta, start, relaxation=relaxation), 0
            )
            total += seconds
            trials.append((error(image, OFFSETS, []), total, sweep))
        rms, seconds, sweep = min(trials)
        yield f"scikit-image SART, relaxation {relaxation}, best sweep ({sweep})", rms, seconds


def main() -> None:
    scans, tubes = simulate([]), Tube(0.054, 0.011, 0.016).ring(6)
    run(scans, [], "penalised", None, 0)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    plain = table(HEADINGS, [*own_methods(scans, []), *peers(scans)])
    between = (
        f"With the default the process peaks at {peak:.0f} MiB. Among six unlisted steel rods:"
    )
    among = table(HEADINGS, own_methods(simulate(tubes), tubes))
    print(section("Gamma", CASE, plain, between, among))


if __name__ == "__main__":
    main()
