"""Square pixels across the bore."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from sparge.core import InputError
from sparge.core.arrays import Booleans, Floats
from sparge.gamma.rays import Rays
from sparge.gamma.section import CrossSection
from sparge.gamma.tracing import trace

_MOST_CROSSINGS = 1e8


@dataclass(frozen=True)
class Grid:
    """`pixels` a side across a circle of `radius` (m). Flat images run along x first."""

    radius: float
    pixels: int

    def __post_init__(self) -> None:
        if not 4 <= self.pixels <= 1024:
            raise InputError(f"An image has 4 to 1024 pixels a side, not {self.pixels}.")

    @property
    def pitch(self) -> float:
        """The side of a pixel, in m."""
        return 2 * self.radius / self.pixels

    @cached_property
    def centres(self) -> Floats:
        """The pixels' centres along x or y, in m from the axis."""
        return (np.arange(self.pixels) + 0.5) * self.pitch - self.radius

    @cached_property
    def inside(self) -> Booleans:
        """Whether each pixel's centre lies in the circle."""
        return np.hypot(*np.meshgrid(self.centres, self.centres)).ravel() <= self.radius

    @cached_property
    def touched(self) -> Booleans:
        """Whether any part of each pixel lies in the circle."""
        nearest = np.maximum(np.abs(self.centres) - self.pitch / 2, 0)
        return np.hypot(*np.meshgrid(nearest, nearest)).ravel() < self.radius

    def image(self, values: Floats) -> Floats:
        """Flat values as an image (y, x), NaN outside the circle."""
        return np.where(self.inside, values, np.nan).reshape(self.pixels, self.pixels)

    def _finer(self) -> tuple[Floats, Floats]:
        """x and y of points spread evenly over each pixel, to be indexed (y, ., x, .)."""
        split = max(2, 384 // self.pixels)
        along = self.centres[:, None] + self.pitch * ((np.arange(split) + 0.5) / split - 0.5)
        return along[None, None], along[:, :, None, None]

    def share(self, section: CrossSection) -> Floats:
        """The share of each pixel's area that holds fluid."""
        return section.holds_fluid(*self._finer()).mean(axis=(1, 3)).ravel()

    @cached_property
    def area(self) -> Floats:
        """The share of each pixel's area that lies in the circle."""
        return self.share(CrossSection(self.radius))

    @cached_property
    def xi(self) -> Floats:
        """Mean relative radius of each pixel's part of the circle; 1 if it has none."""
        x, y = self._finer()
        xi = np.sqrt(x**2 + y**2) / self.radius
        summed = np.where(xi < 1, xi, 0).mean(axis=(1, 3)).ravel()
        return np.divide(summed, self.area, out=np.ones(summed.size), where=self.area > 0)

    def lengths(self, rays: Rays) -> csr_array:
        """Length in m of each ray in each pixel, within the circle, in order from the source."""
        if rays.offset.size * self.pixels > _MOST_CROSSINGS:
            raise InputError(
                f"{rays.offset.size} rays through {self.pixels} pixels a side would take several "
                "gigabytes. Lower `gamma.pixels`."
            )
        return trace(rays, self.radius, self.pixels)
