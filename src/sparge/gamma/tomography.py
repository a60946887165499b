"""Images of gas holdup from scans of the empty, full and operating column in many views."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from sparge.core import Flag, ProfileEstimate
from sparge.core.arrays import Booleans, Floats
from sparge.gamma.abel import AbelProfile
from sparge.gamma.attenuation import Reconstruction, solution_flags
from sparge.gamma.chords import transmission
from sparge.gamma.diagnostics import coverage_flags
from sparge.gamma.penalised import Counts, Solution
from sparge.gamma.pixels import Grid
from sparge.gamma.pooling import Transmission
from sparge.gamma.rings import Rings, fit_rings, ring_averages
from sparge.gamma.scans import Scans
from sparge.gamma.screening import image_misfit_flags, outliers, screen, stray_flags, view_flags
from sparge.gamma.section import CrossSection, Tube

_FLUID_STEPS = 150  # The fluid only weights the pixels, so its image may stay rough.
_SOLID = 0.5  # fluid fraction below which a pixel counts as an internal


@dataclass(frozen=True)
class Tomogram:
    """Images (y, x) at the pixel `centres` (m), NaN outside the bore, and their radial profile.

    `holdup` is the gas's share of the fluid. Where the `fluid_fraction` is near zero, as in a tube,
    it only continues the holdup around. `open_area_holdup` is its mean over the fluid.
    `ray_holdup`, its `ray_sd` and the image's `fitted_ray_holdup` follow `transmission.rays`, and
    are NaN on those that are not `used`.
    """

    centres: Floats
    holdup: Floats
    fluid_fraction: Floats
    open_area_holdup: float
    resolution: float
    transmission: Transmission
    ray_holdup: Floats
    ray_sd: Floats
    fitted_ray_holdup: Floats
    used: Booleans
    rings: Rings
    estimate: ProfileEstimate
    abel: AbelProfile
    reduced_chi_square: float
    flags: tuple[Flag, ...]


@dataclass(frozen=True)
class _Image:
    """The `share` of the way from the full to the empty state in each pixel, and on each ray.

    `density` is the attenuation that separates those states, and `liquid` its value in open fluid.
    It is `as_stated` if it is that of the stated section. `path_depth` is its integral along each
    ray. `residuals` are in optical depth, and `weights` are their inverse variances.
    """

    lengths: csr_array
    density: Floats
    liquid: float
    as_stated: bool
    solution: Solution
    share: Floats
    ray_share: Floats
    path_depth: Floats
    residuals: Floats
    weights: Floats


def reconstruct_holdup(
    empty: Scans,
    full: Scans,
    operating: Scans,
    *,
    radius: float,
    tubes: Sequence[Tube] = (),
    how: Reconstruction | None = None,
    beam_hardening: bool = False,
    exponent: float | None = None,
    lowest: float = 0.0,
) -> Tomogram:
    """The holdup in each pixel, from scans on any common list of rays.

    The base scans show where the fluid is, so `tubes` need not be listed. The other arguments are
    those of `chord_holdups` and `fit_profile`.
    """
    how, section = how or Reconstruction(), CrossSection(radius, tubes)
    grid = how.grid(radius)
    found, flags = transmission(empty, full, operating, section, beam_hardening)
    used, counts, screened = screen(found, section, lowest)
    image = _solve(found, counts, used, section, grid, how)
    depth = image.path_depth
    stray = outliers(image.residuals / depth, image.weights**-0.5 / depth)
    if stray.any():
        screened += stray_flags(found.rays.offset[used][stray])
        used[np.flatnonzero(used)[stray]] = False
        image = _solve(found, counts, used, section, grid, how)

    holdup, x = found.levels[1] + found.span * image.share, found.rays.offset[used] / radius
    fraction = image.density / image.liquid
    rings = ring_averages(
        grid,
        image.lengths,
        x,
        fraction,
        holdup,
        image.residuals * found.span / image.liquid,
        image.weights * (image.liquid / found.span) ** 2,
    )
    estimate, abel, reduced_chi_square, fit_flags = fit_rings(
        rings, exponent=exponent, lowest=lowest
    )
    flags = _with_internals(flags, grid, fraction, section, image.as_stated) + screened
    flags += view_flags(found.rays[used], radius) + solution_flags(
        image.solution, grid, image.lengths
    )
    flags += [flag for flag in coverage_flags(x) if flag.name != "symmetry_untested"]
    flags += image_misfit_flags(image.residuals * np.sqrt(image.weights))
    fitted = np.full(used.size, np.nan)
    fitted[used] = found.levels[1] + found.span * image.ray_share
    measured, sd = found.holdups(used & (found.attenuation > 0))
    return Tomogram(
        grid.centres,
        grid.image(holdup),
        grid.image(fraction),
        float(np.average(holdup, weights=grid.area * fraction)),
        image.solution.resolution,
        found,
        measured,
        sd,
        fitted,
        used,
        rings,
        estimate,
        abel,
        reduced_chi_square,
        (*flags, *fit_flags),
    )


def _solve(
    found: Transmission,
    counts: Floats,
    used: Booleans,
    section: CrossSection,
    grid: Grid,
    how: Reconstruction,
) -> _Image:
    lengths = grid.lengths(found.rays[used])
    density, liquid, as_stated = _fluid(found, used, section, grid, lengths, how)
    operating = found.operating
    gas = np.log(operating.rate / found.full.rate)[used]
    usual = float(np.clip(np.nansum(gas) / found.attenuation[used].sum(), 0, 1))

    def against(share: float) -> Counts:
        """The operating counts against those of a uniform `share`, made from the base scans."""
        empty, full = found.empty, found.full
        variance = share**2 * empty.log_variance + (1 - share) ** 2 * full.log_variance
        # A fractional power of a count is on average too small, by this much.
        bias = share * (1 - share) * (empty.log_variance + full.log_variance) / 2
        blank = full.rate * np.exp(share * found.attenuation + bias) * operating.exposure
        parts = counts, blank, operating.background, operating.excess, variance
        return Counts(*(part[used] for part in parts))

    # Against the usual holdup the base scans add least noise, and errors in the fluid cancel best.
    centred = against(usual)
    if how.is_penalised:
        solution = how.solve(grid, lengths, centred, 0.0, density)
        share, depth = usual - solution.values, solution.depth
    else:
        solution = how.solve(grid, lengths, against(1.0), liquid / 2)
        # In a tube both images are noise about zero, and their ratio means nothing.
        is_fluid = density > 0.1 * liquid
        share = np.where(is_fluid, 1 - solution.values / np.where(is_fluid, density, 1), usual)
        depth = lengths @ (density * (usual - share))
    slope, weights = centred.slopes(depth, centred.trust(depth))
    path_depth = np.maximum(lengths @ density, 1e-9)
    return _Image(
        lengths=lengths,
        density=density,
        liquid=liquid,
        as_stated=as_stated,
        solution=solution,
        share=share,
        ray_share=usual - depth / path_depth,
        path_depth=path_depth,
        residuals=-slope / weights,
        weights=weights,
    )


def _fluid(
    found: Transmission,
    used: Booleans,
    section: CrossSection,
    grid: Grid,
    lengths: csr_array,
    how: Reconstruction,
) -> tuple[Floats, float, bool]:
    """Attenuation of the full over the empty column in each pixel, and its value in open fluid.

    It is that of the stated section if the base scans bear that out, which the last value says,
    and otherwise is reconstructed.
    """
    rays, depth, sd = found.rays[used], found.attenuation[used], found.attenuation_sd[used]
    path = section.fluid_path(rays)
    clear = np.abs(rays.offset) <= max(0.9 * section.radius, np.abs(rays.offset).min())
    liquid = float(depth[clear].sum() / path[clear].sum())
    misfit = np.mean((((depth - liquid * path) / sd)[clear]) ** 2)
    stated = np.ones(grid.area.size)
    if section.tubes:
        stated = np.divide(grid.share(section), grid.area, out=stated, where=grid.area > 0)
    if misfit < 1.1 + 4 * np.sqrt(2 / clear.sum()):
        return liquid * stated, liquid, True
    full = found.full
    blank, variance = found.empty.rate * full.exposure, found.empty.log_variance
    parts = full.counts, blank, full.background, full.excess, variance
    if how.is_penalised:
        how = replace(
            how, resolution=None, iterations=min(how.iterations or _FLUID_STEPS, _FLUID_STEPS)
        )
    counts = Counts(*(part[used] for part in parts))
    density = np.maximum(how.solve(grid, lengths, counts, liquid / 2).values, 0)
    inside = density[grid.inside]
    return density, float(np.median(inside[inside > _SOLID * np.percentile(inside, 90)])), False


def _with_internals(
    flags: list[Flag], grid: Grid, fraction: Floats, section: CrossSection, as_stated: bool
) -> list[Flag]:
    """The flags of the base scans, the image having the last word on internals."""
    others = [f for f in flags if f.name not in ("undeclared_internals", "geometry_mismatch")]
    if as_stated:
        return others
    open_pixels = grid.share(section) > 0.9
    blocked = open_pixels & (fraction < _SOLID) & (grid.xi < 0.93)
    if not blocked.any() and all(flag.name != "undeclared_internals" for flag in flags):
        return flags
    share = np.average(1 - fraction, weights=open_pixels)
    flag = Flag(
        "undeclared_internals",
        f"The base scans show internals that `column.tubes` does not list, in about "
        f"{100 * max(share, blocked.sum() / grid.inside.sum()):.1f} % of the section. The image "
        "and the profile allow for them.",
        "Check that the image of the fluid fraction shows what is really there, and "
        "`column.diameter`.",
    )
    return [*others, flag]
