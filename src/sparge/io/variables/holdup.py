"""Variables of holdup profiles."""

from sparge.io.variables.variable import Variable

VARIABLES = {
    "mean_holdup": Variable("gas holdup averaged over the section"),
    "exponent": Variable("exponent m of the holdup profile"),
    "wall_parameter": Variable("wall parameter c of the holdup profile"),
    "profile_covariance": Variable("covariance of mean holdup, exponent and wall parameter"),
    "holdup_profile": Variable("gas holdup against radius"),
    "holdup": Variable("gas holdup, time mean"),
    "instrument_holdup": Variable("mean holdup by each instrument, with its systematic allowance"),
    "instrument_weight": Variable("weight of each instrument in the mean holdup"),
    "station_name": Variable("the scan, ring or pair of taps", ""),
    "station_lower": Variable("height of the station, or of its lower tap", "m"),
    "station_upper": Variable("height of the station, or of its upper tap", "m"),
    "station_holdup": Variable("mean holdup at the station, with the joint shape"),
    "reference_height": Variable("height for which the joint mean holdup is given", "m"),
    "holdup_gradient": Variable("change of the mean holdup with height", "m-1"),
    "shape_source_name": Variable("instrument that sees the radial profile", ""),
    "source_profile": Variable("gas holdup against radius, by one instrument alone"),
}
