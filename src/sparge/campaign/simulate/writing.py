"""Writes the simulated files of the campaign in the working directory, all of them or none."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from sparge.campaign.settings import Campaign, SettingsError, load_campaign
from sparge.campaign.settings.truth import Truth
from sparge.campaign.simulate import (
    carpt,
    conductivity,
    disengagement,
    ert,
    gamma,
    pressure,
    radiotracer,
)
from sparge.campaign.simulate.run import RawFile, VirtualRun
from sparge.campaign.simulate.truth import planted_class_values, planted_column, planted_values
from sparge.campaign.stages import stages_of
from sparge.core import InputError
from sparge.io.sheets import as_text
from sparge.io.tables.writer import SUFFIXES, write_simulated

TRUTH_FILE = Path("raw_data/truth.csv")
_READING_OPTIONS = ("columns", "units", "sheet", "rows", "encoding", "decimal", "date_order")


@contextmanager
def _blaming(campaign: Campaign, run: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise campaign.error(run, (), str(error)) from error


def _virtual_run(campaign: Campaign, name: str, seed: int) -> VirtualRun:
    stages_of(campaign, name)  # Refuses a run that lacks a setting.
    run = campaign.runs[name]
    settings = run.model_copy(update={"truth": run.truth or Truth()}).model_dump(mode="json")
    with _blaming(campaign, name):
        return VirtualRun(settings, planted_column(settings), seed)


def _raw_files(run: VirtualRun) -> Iterator[RawFile]:
    for instrument in (conductivity, radiotracer, gamma, carpt, ert, pressure, disengagement):
        if run.settings[instrument.__name__.rpartition(".")[2]]:
            yield from instrument.raw_files(run)


def _require_writable(file: RawFile) -> None:
    name = file.named["file"]
    if Path(name).suffix.lower() not in SUFFIXES:
        raise InputError(f"{name} cannot be simulated. End its name in .csv or .nc")
    if options := [option for option in _READING_OPTIONS if file.named[option]]:
        raise InputError(f"{name} is simulated as a plain table. Remove its option `{options[0]}`")


def _refuse_to_overwrite(paths: list[Path]) -> None:
    if present := [path for path in paths if path.exists() or path.is_symlink()]:
        more = f", as do {len(present) - 1} more" if len(present) > 1 else ""
        raise SettingsError(
            f"{present[0]} already exists{more}. Nothing was written. Move the files away, or "
            "simulate in a new folder."
        )


def _truth_table(runs: dict[str, VirtualRun]) -> dict[str, tuple]:
    rows = [
        (as_text(name), *row)
        for name, run in runs.items()
        for row in (*planted_values(run.column), *planted_class_values(run.settings, run.column))
    ]
    return dict(zip(("run", "quantity", "value", "unit"), zip(*rows, strict=True), strict=True))


def simulate_campaign(seed: int, progress: Callable[[int, int, str], None]) -> list[Path]:
    """Write every raw file that the settings name, and the truth. Returns their paths.

    A file that several runs share is simulated for the first of them.
    """
    campaign = load_campaign()
    names = [name for name in campaign.runs if name not in campaign.variants]
    runs = {name: _virtual_run(campaign, name, seed) for name in names}
    files: dict[Path, tuple[str, RawFile]] = {}
    for name, run in runs.items():
        with _blaming(campaign, name):
            for file in _raw_files(run):
                _require_writable(file)
                files.setdefault(Path(file.named["file"]), (name, file))
    _refuse_to_overwrite([*files, TRUTH_FILE])
    remark = f"no measurement; seed {seed}"
    try:
        for done, (path, (name, file)) in enumerate(files.items()):
            progress(done, len(files), str(path))
            with _blaming(campaign, name):
                table = file.make()
            write_simulated(path, table, remark)
        write_simulated(TRUTH_FILE, _truth_table(runs), "the values planted in each run")
    except BaseException:
        for path in files:  # None of them existed before.
            path.unlink(missing_ok=True)
        raise
    return [*files, TRUTH_FILE]
