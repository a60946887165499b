"""A campaign as an RO-Crate in a zip file, and back."""

import json
import shutil
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

from sparge import __version__
from sparge.campaign import bundle
from sparge.campaign.digests import sha256
from sparge.campaign.plan import Plan, plan_campaign
from sparge.campaign.portable import portable_inputs
from sparge.campaign.process import take_lock
from sparge.campaign.settings import SETTINGS_FILE, SettingsError
from sparge.campaign.status import Stamp, all_is_current, survey
from sparge.core import InputError
from sparge.io.atomic import replacing, write_text

DESCRIPTION = Path("ro-crate-metadata.json")
_CHECKSUMS = Path("SHA256SUMS")
_MEDIA_TYPES = {
    ".bib": "application/x-bibtex",
    ".csv": "text/csv",
    ".gif": "image/gif",
    ".html": "text/html",
    ".md": "text/markdown",
    ".nc": "application/x-netcdf",
    ".pdf": "application/pdf",
    ".svg": "image/svg+xml",
}


def _installed_packages() -> str:
    pins = {f"{each.name}=={each.version}" for each in metadata.distributions()}
    heading = f"# Installed when the campaign was exported, on Python {sys.version.split()[0]}."
    return "\n".join([heading, *sorted(pins, key=str.lower), ""])


def _describe(plan: Plan, files: dict[Path, Path], sums: dict[Path, str]) -> str:
    """RO-Crate metadata that lists the files, and says that Sparge made the results."""
    from rocrate.model import ContextEntity
    from rocrate.rocrate import ROCrate

    crate = ROCrate()
    crate.name = plan.campaign.name
    crate.description = plan.campaign.notes or "Bubble-column data and their analysis by Sparge."
    crate.license = "Not stated. Ask the authors, or see the repository that holds this archive."
    entities = {}
    for place, source in files.items():
        facts = {"name": place.name, "contentSize": str(source.stat().st_size)}
        facts["sha256"] = sums[place]
        if place.suffix in _MEDIA_TYPES:
            facts["encodingFormat"] = _MEDIA_TYPES[place.suffix]
        entities[place] = crate.add_file(source, place.as_posix(), properties=facts)
    software = {"@type": "SoftwareApplication", "name": "Sparge", "version": __version__}
    crate.root_dataset["mentions"] = crate.add_action(
        crate.add(ContextEntity(crate, "#sparge", software)),
        "#analysis",
        object=[e for place, e in entities.items() if place.parts[0] not in ("results", "envs")],
        result=[e for place, e in entities.items() if place.parts[0] == "results"],
        properties={"name": "sparge run"},
    )
    return json.dumps(crate.metadata.generate(), indent=1)


def _contents(plan: Plan, stamp: Stamp, scratch: Path) -> dict[Path, Path]:
    """Each place in the archive, and the file that goes there."""
    inputs = portable_inputs(plan)
    files = inputs.files | {Path("envs/requirements.txt"): bundle.LOCK_FILE}
    files |= {path: path for path in (*(job.output for job in plan.jobs.values()), *stamp.files)}

    def add_text(place: Path, text: str) -> None:
        write_text(scratch / place, text)
        files[place] = scratch / place

    if inputs.settings:
        add_text(SETTINGS_FILE, inputs.settings)
    add_text(Path("envs/installed.txt"), _installed_packages())
    sums = {place: sha256(source) for place, source in sorted(files.items())}
    add_text(_CHECKSUMS, "".join(f"{sums[place]}  {place.as_posix()}\n" for place in sums))
    sums[_CHECKSUMS] = sha256(files[_CHECKSUMS])
    add_text(DESCRIPTION, _describe(plan, files, sums))
    return files


def export_campaign(target: Path) -> None:
    """Pack the campaign in the working directory, whose results must be up to date."""
    if target.exists():
        raise SettingsError(f"{target} already exists. Name a new file with --output.")
    plan = plan_campaign()
    with take_lock(), tempfile.TemporaryDirectory() as scratch:
        stamp = Stamp.load(plan)
        if stamp and stamp.problem:
            raise InputError(stamp.problem)
        if not (stamp and all_is_current(plan, survey(plan))):
            raise SettingsError("The results are not up to date. Finish `sparge run` first.")
        files = _contents(plan, stamp, Path(scratch))
        with (
            replacing(target) as partial,
            zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive,
        ):
            for place, source in sorted(files.items()):
                archive.write(source, place.as_posix())


def unpack(archive: Path, folder: Path) -> Path:
    """Unpack an archive under `folder`, and return the campaign's own folder."""
    if not zipfile.is_zipfile(archive):
        raise SettingsError(f"{archive} is neither a campaign's folder nor a whole zip archive.")
    try:
        with zipfile.ZipFile(archive) as packed:
            size = sum(member.file_size for member in packed.infolist())
            if size > shutil.disk_usage(folder).free:
                raise InputError(
                    f"{archive} unpacks to {size // 2**20} MB, too much for {folder.parent}. Set "
                    "TMPDIR to a folder with more room."
                )
            packed.extractall(folder)  # This makes no links, and keeps every path inside.
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
        raise InputError(f"{archive}: the archive is damaged ({error}). Fetch it again.") from error
    for place in (folder, *sorted(folder.iterdir())):
        if (place / SETTINGS_FILE).is_file():
            return place
    raise SettingsError(f"{archive} holds no campaign: it has no {SETTINGS_FILE}.")


def altered_files(folder: Path) -> Iterator[str]:
    """What in an unpacked archive does not match its checksums. A plain campaign has none."""
    if not (folder / _CHECKSUMS).is_file():
        if (folder / DESCRIPTION).exists():
            yield f"{_CHECKSUMS} is missing"
        return
    for line in (folder / _CHECKSUMS).read_text("utf-8", "replace").split("\n"):
        expected, _, name = line.rstrip("\r").partition("  ")
        if name and not (folder / name).is_file():
            yield f"{name} is missing"
        elif name and sha256(folder / name) != expected:
            yield f"{name} does not match its checksum"
