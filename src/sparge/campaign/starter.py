"""New campaigns: the commented starter, or the example."""

import shutil
from pathlib import Path

from sparge.campaign import bundle
from sparge.campaign.settings import SETTINGS_FILE, SettingsError
from sparge.io.atomic import replacing

_STARTER = Path(__file__).with_name("starter.yaml")


def _copy(sources: dict[Path, Path]) -> None:
    for target in sources:
        if target.exists() or target.is_symlink():
            raise SettingsError(f"{target} already exists. Nothing was written. Use a new folder.")
    for target, source in sources.items():
        with replacing(target) as partial:
            shutil.copyfile(source, partial)  # Without the mode: the install may be read-only.


def write_starter(folder: Path) -> None:
    """Write commented settings and an empty `raw_data`. Nothing is overwritten."""
    _copy({folder / SETTINGS_FILE: _STARTER})
    (folder / "raw_data").mkdir(exist_ok=True)


def write_example(folder: Path, *, with_raw_files: bool = True) -> None:
    """Write the example's settings, and its raw files if wanted. Nothing is overwritten."""
    raw = sorted((bundle.ROOT / "raw_data").rglob("*.*")) if with_raw_files else []
    files = [bundle.ROOT / SETTINGS_FILE, *raw]
    _copy({folder / file.relative_to(bundle.ROOT): file for file in files})
