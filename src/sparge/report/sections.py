"""What the report says of each stage, and which figure it draws."""

from collections.abc import Container
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Section:
    """`extras` go on the caption if the result has the variable that is their key."""

    title: str
    caption: str
    extras: dict[str, str] = field(default_factory=dict)

    def caption_for(self, variables: Container[str]) -> str:
        return " ".join(
            [self.caption, *(s for name, s in self.extras.items() if name in variables)]
        )


INSTRUMENT_LABELS = {"gamma": "Gamma", "ert": "ERT", "pressure": "Pressure", "carpt": "CARPT"}
_BANDS = {
    "uncertainty_share": "A band is the uncertainty that the inputs cause, and its paler part the "
    "allowance for the model's own error. The bars rank the causes."
}
_RECORDS = {"measured_response": "Below are the records and the residuals.", **_BANDS}
SECTIONS = {
    "conductivity": Section(
        "Conductivity record",
        "Each probe's record with the liquid's own signal, and what the filter took out. Bubbles "
        "only lower the reading, so the residuals should lie at or below zero throughout.",
    ),
    "rtd": Section(
        "Residence times",
        "Each probe's response, with the fitted mixing models and their residuals. The moments "
        "come from the curve itself. A probe's own Peclet number takes it for the outlet of a "
        "closed vessel; that of the column allows for the probes' heights.",
    ),
    "radiotracer": Section(
        "Radiotracer",
        "Each detector's raw counts, and its response once background, dead time and decay are "
        "allowed for.",
    ),
    "gamma": Section(
        "Gamma densitometry",
        "Count rates of the three scans, the chordal holdups with their fit, the residuals, and "
        "the radial profile. Residuals should scatter within about ±2.",
        {
            "holdup": "The chords are averages over the views; below them are the sinogram and "
            "the images, seen from above."
        },
    ),
    "three_phase": Section(
        "Gas, liquid and solids",
        "What gamma and ERT each read as holdup, and the three phases that explain both. The bands "
        "are one standard uncertainty, with each instrument's systematic allowance.",
    ),
    "carpt_calibration": Section(
        "CARPT calibration",
        "Counts at the known points against the physical model, their residuals, and each "
        "detector's gain and dead time.",
        {
            "resolution_x": "Also the errors of points located as if left out, and the least "
            "error that one dwell allows, through the axis and by height."
        },
    ),
    "carpt_track": Section(
        "CARPT track",
        "The start of the unsmoothed track, and where the particle was over the whole record.",
        {
            "deviance": "The misfit of the counts should centre on 1, or a little below where "
            "counts are few."
        },
    ),
    "carpt_flow": Section(
        "CARPT flow and turbulence",
        "Mean velocity of the particle around the axis; profiles over the developed height, which "
        "lies between the dashed lines, with their standard errors; and the start of the smoothed "
        "track. Stresses, autocorrelations and diffusivities are freed of position noise.",
    ),
    "ert": Section(
        "Electrical resistance tomography",
        "For each ring: the readings without gas, which should form a U for every drive; how far "
        "each is from its reciprocal; their change with gas, with the fit and its residuals; the "
        "time-mean image seen from above, with its numbered electrodes; the profile; and the mean "
        "of each frame.",
    ),
    "pressure": Section(
        "Pressure taps",
        "The holdup between each two taps against time, and its mean against height. Horizontal "
        "bars are statistical; vertical ones span the taps.",
    ),
    "holdup": Section(
        "Holdup profile",
        "The profile that the models use.",
        {
            "instrument_holdup": "Each instrument's own mean has its systematic allowance in its "
            "bar, and the joint mean is the line in the grey band."
        },
    ),
    "recirculation": Section(
        "Recirculation model",
        "Velocities that the two-fluid model predicts from the holdup profile.",
        _BANDS,
    ),
    "velocity_comparison": Section(
        "Modelled and measured velocity",
        "The liquid's velocity by the recirculation model and by CARPT, and their difference. The "
        "model is not fitted to the track. Its net flow is taken off, since a particle has none.",
    ),
    "liquid_mixing": Section(
        "Liquid mixing model",
        "The predicted response to a pulse, and the eddy diffusivities behind it.",
        _RECORDS,
    ),
    "gas_mixing": Section(
        "Gas mixing model",
        "The predicted response at each height, and the tracer in each zone at the highest.",
        _RECORDS,
    ),
    "compartments": Section(
        "Compartment model",
        "The predicted response of the liquid or the catalyst at each height, and the share of "
        "the tracer that is in the column.",
        _RECORDS,
    ),
    "tracer_comparison": Section(
        "Modelled and measured tracer curve",
        "Each probe's exit age distribution beside that of the liquid mixing model, and their "
        "difference.",
    ),
    "scale_up": Section(
        "Scale-up",
        "The measured holdup, carried to the target by the trends of three correlations. The band "
        "joins the uncertainty of those trends with that of the measurement.",
        {"uncertainty_share": "The bars rank the causes."},
    ),
    "disengagement": Section(
        "Gas disengagement",
        "The decay of the holdup after shut-off with its fit and residuals; the holdup against the "
        "speed of the fronts, with no classes assumed; and the classes, each with its diameter.",
        {"calibrated_holdup": "Below are the calibration, and the steady holdups that it gives."},
    ),
    "population_balance": Section(
        "Population balance",
        "The distribution of sizes against height. Below, the Sauter diameter, interfacial area "
        "and kLa with their bands, beside correlations. Last, the causes of their uncertainty.",
        {
            "hybrid_decay": "The third row has the fit to the disengagement, each sensor as the "
            "others predict it, and how far the fit narrows each prior."
        },
    ),
    "closure": Section(
        "Closure checks",
        "Each balance as it was found, against what it should be. An open mark is no test, since a "
        "model was built or fitted to meet it.",
    ),
    "outside": Section(
        "Outside fields",
        "The run's profiles against those from elsewhere, averaged over time and azimuth, and "
        "their differences.",
    ),
}
