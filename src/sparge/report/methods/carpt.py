"""The methods of particle tracking."""

from sparge.report.estimates import StageSummary
from sparge.report.methods.prose import Prose, say

_SEARCHES = {
    "likelihood": "by maximising the Poisson likelihood of its counts inside the vessel, with the "
    "Cramér-Rao bound as its uncertainty",
    "chi_square": "by the chi-square scan of a grid, with quadratic refinement, of @gupta2002",
    "distance_count": "from each detector's curve of distance against counts [@degaleesan1997]",
}


def calibration(ran: StageSummary) -> Prose:
    own = ran.settings["carpt"]
    crystal, known = own["crystal"], own["calibration"]
    yield say(
        f"A particle of {own['source']['isotope']} ({{}} MBq) was seen by {{}} NaI detector(s), "
        "{} mm wide and {} mm long, in dwells of {} ms [@devanathan1990].",
        own["source"]["activity"] / 1e6,
        ran.sizes["detector"],
        1e3 * crystal["diameter"],
        1e3 * crystal["length"],
        1e3 * own["dwell_time"],
    )
    yield (
        "Counts were modelled from solid angle, attenuation and a non-paralysable dead time "
        "[@gupta2002], with the efficiencies integrated by Gauss quadrature."
    )
    if crystal["photon_transport"]:
        yield "The peak-to-total ratio was computed for each position by photon transport."
    else:
        yield say("The peak-to-total ratio was taken as {}.", crystal["peak_to_total"])
    gas = {"shared": ", and one holdup profile,", "per_detector": ", and its own holdup profile,"}
    also = "" if own["contents"] == "empty" else gas[known["holdup"]]
    yield say(
        f"Each detector's gain and dead time{also}"
        " were fitted by weighted least squares to {} known points of {} dwell(s) each.",
        ran.sizes["point"],
        known["samples"],
    )
    if own["contents"] == "empty":
        yield "The vessel was empty."
    if known["build_up"]:
        yield "A build-up factor for scattered photons was fitted too."
    if corrected := sum(ran.values("correction_kept")):
        yield say(
            "A Gaussian-process correction of the residuals was kept for the {} detector(s) whose "
            "held-out points gained by it.",
            corrected,
        )
    if ran.values("held_out_scatter_x"):
        yield "The accuracy was checked by locating each point from its leave-one-out misfit."


def track(ran: StageSummary) -> Prose:
    own, count = ran.settings["carpt"], ran.sizes["time"]
    if "method" not in ran.attributes:
        yield say("A finished track of {} positions was read as it stood.", count)
        return
    yield say(f"Each of the {{}} positions was found {_SEARCHES[own['method']]}.", count)
    if own["method"] == "chi_square":
        yield say("The grid's spacing was {} mm.", 1e3 * own["grid_spacing"])
    if own["fixed"]:
        yield say("The particle's height was held at {} cm.", 100 * own["fixed"]["z"])
    if own["since_calibration"]:
        hours = own["since_calibration"] / 3600
        yield say("The source's decay over the {} h since the calibration was allowed for.", hours)
    if masked := sum(share > 0 for share in ran.values("masked_share")):
        yield say("The fit left out {} detector(s) wherever silent or drifting.", masked)
    yield "The track was not smoothed before its statistics were taken."


def flow(ran: StageSummary) -> Prose:
    yield say(
        "Velocities between successive positions were averaged over time and azimuth in {} rings "
        "at {} levels, with standard errors from a jackknife over stretches of the track.",
        ran.sizes["r"],
        ran.sizes["z"],
    )
    ends = ([100 * z for z in ran.values(f"developed_{end}")] for end in ("from", "to"))
    yield say("Radial profiles were taken between the heights of {} cm and {} cm.", *ends)
    yield (
        "Reynolds stresses were freed of white position noise through the Lagrangian "
        "autocovariance of the velocity."
    )
    yield say(
        "Eddy diffusivities are integrals of that autocovariance [@degaleesan1997], over at most "
        "{} s, corrected for the confinement by the walls.",
        ran.settings["carpt"]["longest_lag"],
    )
