"""Conductivity probes in bubbly flow: the dropout filter, residence times and mixing models."""

from sparge.conductivity.calibration import compensate_temperature, fit_calibration
from sparge.conductivity.dips import fit_dips
from sparge.conductivity.dispersion import (
    dispersion_curve,
    dispersion_variance,
    peclet_from_variance,
)
from sparge.conductivity.filtering import FilteredRecord, filter_record
from sparge.conductivity.measurement import ResidenceTimes
from sparge.conductivity.pairs import ProbePair, compare_probes
from sparge.conductivity.passages import fit_column, fit_models, fit_transfer
from sparge.conductivity.plateau import analyse_plateau, fit_batch, step_times
from sparge.conductivity.ranking import ModelFit
from sparge.conductivity.residence import analyse_pulse

__all__ = [
    "FilteredRecord",
    "ModelFit",
    "ProbePair",
    "ResidenceTimes",
    "analyse_plateau",
    "analyse_pulse",
    "compare_probes",
    "compensate_temperature",
    "dispersion_curve",
    "dispersion_variance",
    "filter_record",
    "fit_batch",
    "fit_calibration",
    "fit_column",
    "fit_dips",
    "fit_models",
    "fit_transfer",
    "peclet_from_variance",
    "step_times",
]
