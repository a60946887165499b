"""The two mixed end zones of a compartment model, and the developed section between them."""

from dataclasses import dataclass

import numpy as np

from sparge.core import Flag, InputError
from sparge.core.arrays import Floats
from sparge.core.errors import require_positive
from sparge.mixing.detectors import add_samples

_LARGEST = 0.45  # of the height
_FEWEST_COARSE, _MOST_CELLS = 64, 2000


@dataclass(frozen=True)
class Ends:
    """The developed section runs from the height `lower` to `upper`, in a dispersion `top` high."""

    lower: float
    upper: float
    top: float

    @classmethod
    def of(cls, radius: float, height: float, bottom: float | None, top: float | None) -> "Ends":
        """End zones of the given heights (m); by default one diameter, or what has room."""
        usual = min(2 * radius, _LARGEST * height)
        bottom, top = (usual if each is None else each for each in (bottom, top))
        require_positive(bottom_zone=bottom, top_zone=top)
        if bottom + top >= height:
            raise InputError(
                f"End zones of {bottom:g} and {top:g} m leave nothing of a {height:g} m column."
            )
        return cls(bottom, height - top, height)

    @property
    def length(self) -> float:
        return self.upper - self.lower

    def cells(self, per_metre: float, fewest: int, *, coarse: bool) -> int:
        """Enough for a cell Peclet number of 0.5, and for the `fewest` in the whole height.

        `per_metre` is velocity over diffusivity. `coarse` cells, for differences between
        solutions, have a Peclet number of 1.5.
        """
        per_peclet, fewest = (1 / 1.5, _FEWEST_COARSE) if coarse else (2, fewest)
        wanted = self.length * max(per_peclet * per_metre, fewest / self.top)
        return 2 * int(np.ceil(np.clip(wanted, 8, _MOST_CELLS) / 2))

    def sample(
        self, reader: Floats, path: np.ndarray, x: Floats, at: Floats, weights: Floats
    ) -> None:
        """Add a zone's values `at` some heights to `reader`.

        `path` lists the bottom zone's cell, the zone's nodes at the heights `x`, and the top's.
        """
        below, above = at < self.lower, at > self.upper
        reader[path[0]] += weights[below].sum()
        reader[path[-1]] += weights[above].sum()
        between = ~(below | above)
        add_samples(reader, path[1:-1], x, at[between], weights[between])

    @property
    def flags(self) -> list[Flag]:
        if self.length >= 0.33 * self.top:
            return []
        return [
            Flag(
                "short_column",
                f"The two mixed end zones take up {1 - self.length / self.top:.0%} of the height.",
                "The profiles are those of developed flow, which so short a column hardly has. "
                "Take the prediction as rough, and check `column.height`.",
            )
        ]
