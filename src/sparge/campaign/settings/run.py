"""One run, and the file that lists the runs."""

import re
from typing import Annotated

from pydantic import AfterValidator, Field

from sparge.campaign.settings.carpt import Carpt
from sparge.campaign.settings.conductivity import Conductivity
from sparge.campaign.settings.disengagement import Disengagement
from sparge.campaign.settings.ert import Ert
from sparge.campaign.settings.gamma import Gamma
from sparge.campaign.settings.holdup import Holdup
from sparge.campaign.settings.models import Models
from sparge.campaign.settings.outside import OutsideField
from sparge.campaign.settings.pressure import Pressure
from sparge.campaign.settings.radiotracer import Radiotracer
from sparge.campaign.settings.truth import Truth
from sparge.campaign.settings.uncertainty import Uncertainty
from sparge.campaign.settings.values import Section, TableFile, Velocity, one_of
from sparge.campaign.settings.vessel import Column, Fluids


def _dotted(key: str) -> str:
    if not re.fullmatch(r"[\w .-]{1,120}", key) or key.split(".")[0] in ("sweep", "published"):
        raise ValueError("this is no setting to sweep. Write a dotted key, like column.diameter")
    return key


Origin = Annotated[str, one_of(["measured", "published", "simulated"])]
SweptKey = Annotated[str, AfterValidator(_dotted)]


class Instruments(Section):
    conductivity: Conductivity | None = Field(None, description="A tracer test.")
    radiotracer: Radiotracer | None = Field(None, description="A radioactive tracer test.")
    gamma: Gamma | None = Field(None, description="Gamma densitometry.")
    carpt: Carpt | None = Field(None, description="Radioactive particle tracking.")
    ert: Ert | None = Field(None, description="Electrical resistance tomography.")
    pressure: Pressure | None = Field(None, description="Pressure taps on the wall.")
    disengagement: Disengagement | None = Field(None, description="A gas shut-off test.")


class Conditions(Section):
    notes: str = Field("", description="Free text for the report.")
    origin: Origin = Field(
        "measured", description="Where the data come from. Files of `sparge simulate` say so."
    )
    column: Column = Field(Column(), description="The vessel.")
    fluids: Fluids = Field(default_factory=Fluids, description="The liquid and the gas.")
    uncertainty: Uncertainty = Field(
        Uncertainty(), description="Relative standard uncertainties of the conditions."
    )


class Published(Section):
    stage: str = Field(description="The stage, as in `summary.csv`.")
    quantity: str = Field(description="The quantity, likewise.")
    label: str = Field("", description="The probe, ring or height, if there are several.")
    value: str = Field(description="The value as printed, with its unit.")
    note: str = Field("", description="Its source, or why ours differs.")


class Run(Instruments, Conditions):
    gas_velocity: Velocity | None = Field(None, description="Superficial gas velocity.")
    liquid_velocity: Velocity = Field(
        "0 cm/s", validate_default=True, description="Superficial liquid velocity, upwards."
    )
    holdup: Holdup | None = Field(None, description="A known profile, used in place of any other.")
    models: Models = Field(Models(), description="The models to solve.")
    outside: dict[str, OutsideField] = Field(
        {},
        description="Literature profiles, or CFD or PIV fields, to compare with, by name.",
    )
    truth: Truth | None = Field(None, description="What `sparge simulate` plants.")
    sweep: dict[SweptKey, Annotated[list[str], Field(min_length=1)]] = Field(
        {}, description="Dotted key: values to try in its place, one key at a time."
    )
    published: list[Published] = Field([], description="Values for the report to set beside ours.")


class SettingsFile(Conditions):
    """The settings of a Sparge campaign: config/config.yaml."""

    name: str = Field("Campaign", description="Title of the report.")
    instruments: Instruments = Field(
        Instruments(), description="Set-up shared by runs; a run's own section is merged over it."
    )
    runs: dict[str, Run] = Field({}, description="The runs, by name.")
    sample_sheet: TableFile | None = Field(None, description="More runs, one in each row.")
