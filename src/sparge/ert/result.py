"""What one ring saw."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from sparge.core import Flag, ProfileEstimate
from sparge.core.arrays import Floats, Integers
from sparge.ert.pattern import Pattern
from sparge.ert.segmentation import Segmentation
from sparge.holdup import Observation

MeanSource = Literal["profile_2d", "profile_3d", "image_2d", "image_3d", "outlines"]


@dataclass(frozen=True, kw_only=True)
class RingResult:
    """What one ring saw. Images are (y, x), NaN outside the bore; lengths are in m."""

    x: Floats
    """Ascending pixel centres, as is `y`."""
    y: Floats
    conductivity_ratio: Floats
    """Time mean of the conductivity over that of the reference."""
    holdup: Floats
    """Time mean of the holdup by the mixture law, not clipped."""
    holdup_frames: NDArray[np.float32] | None
    """Holdup (frame, y, x), if `frame_images` was asked for."""
    snapshots: NDArray[np.float32]
    """Small images of the holdup in a few dozen frames, whose indices are `snapshot_frames`."""
    snapshot_frames: Integers
    holdup_series: Floats
    """Area mean of each frame; NaN for a frame that was left out."""
    mean_holdup: float
    """Mean of `holdup_series`."""
    mean_holdup_sd: float
    """Statistical uncertainty, from noise in reference and frames and from fluctuation."""
    mean_from: MeanSource
    profile: ProfileEstimate | None
    """None if the mean is the image's, or if no gas shows on the axis."""
    observation: Observation | None
    """The readings as equations for `sparge.holdup.fit_jointly`; None where `profile` is."""
    phases: Segmentation | None
    """If `segment` was asked for."""
    pattern: Pattern
    order: str
    """The pattern and the signs of the readings, in words."""
    data_kind: Literal["log_ratio", "difference"]
    measured: Floats
    """Time mean of the dimensionless data for each reading; NaN for those not used."""
    fitted: Floats
    """The same, as predicted by the model that `mean_from` names."""
    reference: Floats
    """The mean reference frame in the instrument's unit, signed and at the gassed level."""
    reference_model: Floats
    """The readings of a uniform liquid, scaled to `reference`."""
    reciprocity: Floats
    """How far each reading of the reference exceeds its reciprocal, relative to their size."""
    contact: float
    """Contact impedance times conductivity, in m; infinite if the plates carry no current."""
    regularisation: float
    """The weight used: noise in the data over the prior spread of ln conductivity."""
    flags: tuple[Flag, ...]
