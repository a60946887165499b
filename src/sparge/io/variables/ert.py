"""Variables of electrical resistance tomography."""

from sparge.io.variables.variable import Variable

VARIABLES = {
    "ring_height": Variable("height of the ring above the distributor", "m"),
    "electrode_angle": Variable("angle of the electrode, anticlockwise from +x", "rad"),
    "conductivity_ratio": Variable("conductivity over that of the reference, time mean"),
    "holdup_series": Variable("gas holdup averaged over the section, in each frame"),
    "holdup_frames": Variable("gas holdup in each frame"),
    "mean_from": Variable("model that gave the mean holdup", ""),
    "regularisation": Variable("weight of the image's regularisation"),
    "reference_reading": Variable("mean reading without gas, in the unit of the file"),
    "uniform_reading": Variable("reading of a uniform liquid, scaled to the reference"),
    "measured_change": Variable("relative change of the reading with gas, time mean"),
    "fitted_change": Variable("relative change of the reading, by the fitted model"),
    "node_place": Variable("distance of the node from the axis, in radii"),
    "profile_kernel": Variable("change of a combination of the readings with the holdup at a node"),
    "profile_data": Variable("combination of the readings, over its standard uncertainty"),
    "reciprocity_error": Variable("relative excess of a reference reading over its reciprocal"),
    "reading_order": Variable("pattern and signs of the readings, as they were taken", ""),
    "snapshot_time": Variable("elapsed time of the snapshot", "s"),
    "holdup_snapshots": Variable("gas holdup in a few frames, coarsely, with rows along y"),
    "mixture_conductivity": Variable("conductivity of the dispersion, time mean", "S m-1"),
    "phase": Variable("phase: 0 liquid, 1 insulating, 2 conducting"),
    "insulating_fraction": Variable("share of the section that insulates"),
    "conducting_fraction": Variable("share of the section that conducts better than the liquid"),
    "volume_holdup": Variable("gas holdup from all rings together, time mean"),
    "slice_holdup_series": Variable("gas holdup averaged over each slice of the volume"),
    "ring_pair_name": Variable("the two rings that were correlated", ""),
    "wave_velocity": Variable("upward velocity of waves of holdup", "m s-1"),
    "wave_correlation": Variable("peak of the correlation between two rings"),
}
