"""From the settings file to validated runs, each merged over what the campaign shares."""

import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from sparge.campaign.job import PLACEHOLDER
from sparge.campaign.settings.run import Instruments, Run, SettingsFile
from sparge.campaign.settings.sample_sheet import read_sample_sheet
from sparge.campaign.settings.sweeps import Variant, variants_of
from sparge.campaign.settings.tree import Keys, SettingsError, Tree, read_tree
from sparge.campaign.settings.values import TableFile
from sparge.io import limits
from sparge.io.tables import TableSource

SETTINGS_FILE = Path("config/config.yaml")
_SHARED = ("column", "fluids", "origin", "uncertainty")
_MOST_COMPLAINTS = 10
_GIVEN_BY_NAME = ("density", "viscosity", "surface_tension")


@dataclass(frozen=True)
class Campaign:
    """Validated settings. `tree` holds them as written, with the sample sheet's runs added.

    `runs` includes those that sweeps stand for, which `variants` describes.
    """

    name: str
    notes: str
    runs: dict[str, Run]
    tree: Tree
    sample_sheet: str | None
    variants: dict[str, Variant]

    def error(self, run: str, keys: Keys, cause: str) -> SettingsError:
        """An error about the settings of `run`."""
        if variant := self.variants.get(run):
            run, keys = variant.base, ("sweep", variant.key, variant.number - 1)
        return SettingsError(self.tree.complaint(("runs", run, *keys), cause))


def _file_options(kind: type[TableFile] = TableFile) -> set[str]:
    """The keys that may stand beside `file`, in any kind of file."""
    kinds = [each for each in kind.__subclasses__() if each.shorthand]
    return {*kind.model_fields}.union(*map(_file_options, kinds)) - {"file"}


def _merge(shared: Any, own: Any, key: str = "") -> Any:
    """`own` over `shared`. Rings merge by position, and a bare path keeps the shared options.

    A fluid of another name does not take on the properties of the shared one.
    """
    if own is None:
        return shared
    if isinstance(shared, dict) and isinstance(own, str):
        return shared | {"file": own} if shared and shared.keys() <= _file_options() else own
    if isinstance(shared, dict) and isinstance(own, dict):
        if key in ("gas", "liquid") and own.get("name") not in (None, shared.get("name")):
            shared = {name: value for name, value in shared.items() if name not in _GIVEN_BY_NAME}
        return shared | {name: _merge(shared.get(name), value, name) for name, value in own.items()}
    are_lists = isinstance(shared, list) and isinstance(own, list)
    if key == "rings" and are_lists and len(shared) == len(own):
        return [_merge(*pair) for pair in zip(shared, own, strict=True)]
    return own


def _switched(sections: Any, names: Any) -> Any:
    """`sections`, where an empty value or "yes" asks for a section and "no" leaves it out."""
    if not isinstance(sections, dict):
        return sections
    result = dict(sections)
    for name in sections.keys() & set(names):
        word = sections[name].lower() if isinstance(sections[name], str) else ""
        if sections[name] is None or word in ("yes", "true"):
            result[name] = {}
        elif word in ("no", "false"):
            del result[name]
    return result


def _merged_run(top: dict[str, Any], own: Any) -> Any:
    own = _switched({} if own is None else own, Instruments.model_fields)
    if not isinstance(own, dict):
        return own
    if isinstance(own.get("models"), dict):
        own["models"] = _switched(own["models"], own["models"])
    instruments = top.get("instruments") or {}
    shared = {name: top[name] for name in _SHARED if name in top}
    return _merge(shared | {name: instruments[name] for name in instruments if name in own}, own)


def _cause(error: ErrorDetails) -> tuple[Keys, str]:
    """The keys that a validation error is about, and its cause in plain words."""
    keys = tuple(key for key in error["loc"] if key not in ("dict[str,str]", "str", "[key]"))
    context = error.get("ctx", {})
    if error["type"] == "unknown_key":
        return (*keys, context["key"]), error["msg"]
    if error["type"] == "missing":
        return keys, "this is required but not given. Add it"
    if error["type"] == "value_error":
        return keys, str(context["error"])
    expected = error["msg"].split(",")[0].replace("Input should be", "this must be")
    expected = expected.replace("a valid dictionary", "a mapping").replace("valid tuple", "list")
    given = error["input"]
    return keys, expected + (f", but is '{given}'" if isinstance(given, str | float) else "")


def _run_complaints(tree: Tree, name: str, failure: ValidationError) -> Iterator[str]:
    """Each error, laid at the run's own line or at the shared one that it was merged from."""
    for error in failure.errors():
        keys, cause = _cause(error)
        prefixes: list[Keys] = [("runs", name)]
        if error["type"] != "missing" or keys[0] in _SHARED:
            prefixes += [("instruments",), ()]
        prefix = max(prefixes, key=lambda start: tree.depth(start + keys) - len(start))
        yield tree.complaint(prefix + keys, cause)


def _name_problem(name: str, taken: set[str]) -> str | None:
    """Why `name` cannot be that of a folder under results/, on any common file system."""
    folded = unicodedata.normalize("NFC", name).casefold()
    if not name or name.startswith(".") or any(c in "/\\" or ord(c) < 32 for c in name):
        return "a run's name cannot be empty, start with a point, or hold / or \\. Rename it"
    if found := PLACEHOLDER.search(name):
        return f"a run's name cannot hold {found[0]}, a placeholder to Snakemake. Rename it"
    if len(name.encode()) > 100:
        return "a run's name is limited to 100 bytes. Shorten it"
    if folded in taken:
        return "the name differs only in case from that of another run or file. Rename it"
    taken.add(folded)
    return None


def _refuse(complaints: list[str]) -> None:
    distinct = list(dict.fromkeys(complaints))
    if len(distinct) > _MOST_COMPLAINTS:
        distinct[_MOST_COMPLAINTS:] = [f"... and {len(distinct) - _MOST_COMPLAINTS} more."]
    if distinct:
        raise SettingsError("\n".join(distinct))


def _check_shared(tree: Tree) -> SettingsFile:
    """Validate all but the runs. What is shared may be incomplete, but not wrong."""
    top = tree.values
    if not isinstance(top, dict):
        raise SettingsError(tree.complaint((), "expected keys such as `name:` and `runs:`"))
    if not isinstance(top.get("runs") or {}, dict):
        cause = "list the runs by name, as `runs: {NAME: ...}`; a table goes under `sample_sheet`"
        raise SettingsError(tree.complaint(("runs",), cause))
    try:
        SettingsFile.model_validate(top | {"runs": {}})
    except ValidationError as failure:
        errors = [
            e for e in failure.errors() if e["type"] != "missing" or "sample_sheet" in e["loc"]
        ]
        _refuse([tree.complaint(*_cause(error)) for error in errors])
    return SettingsFile.model_validate({k: top.get(k) for k in ("name", "notes", "sample_sheet")})


def _add_variants(campaign: Campaign, listed: dict[str, Any], taken: set[str]) -> None:
    variants = [each for name, run in campaign.runs.items() for each in variants_of(name, run)]
    for each in variants:
        campaign.variants[each.name] = each
        if len(campaign.runs) >= limits.RUNS:
            raise campaign.error(
                each.name, (), f"with its sweeps the campaign passes {limits.RUNS} runs"
            )
        if each.name.casefold() in taken:
            raise campaign.error(
                each.name, (), f"the name {each.name} is needed here. Rename that run"
            )
        written = _merged_run(campaign.tree.values, listed[each.base])
        try:
            run = Run.model_validate(each.settings(written, campaign.runs[each.base]))
        except ValidationError as failure:
            raise campaign.error(each.name, (), _cause(failure.errors()[0])[1]) from failure
        campaign.runs[each.name] = run


def load_campaign() -> Campaign:
    """The settings of the campaign in the working directory."""
    if not SETTINGS_FILE.exists():
        raise SettingsError(
            f"{Path.cwd()} is no campaign: it has no {SETTINGS_FILE}. Start one with `sparge init`."
        )
    tree = read_tree(SETTINGS_FILE)
    heading, listed = _check_shared(tree), tree.values.get("runs") or {}
    if heading.sample_sheet:
        sheet = read_sample_sheet(TableSource.of(heading.sample_sheet.model_dump()))
        listed, tree.places = _merge(sheet.values, listed), sheet.places | tree.places
        tree.values = tree.values | {"runs": listed, "sample_sheet": None}
    if not 0 < len(listed) <= limits.RUNS:
        cause = f"a campaign needs from 1 to {limits.RUNS} runs, but has {len(listed)}"
        raise SettingsError(tree.complaint(("runs",), cause))
    runs, complaints, taken = {}, [], {"report.html", "report.pdf", "summary.csv"}
    for name, own in listed.items():
        if problem := _name_problem(name, taken):
            complaints.append(tree.complaint(("runs", name), problem))
        try:
            runs[name] = Run.model_validate(_merged_run(tree.values, own))
        except ValidationError as failure:
            complaints += _run_complaints(tree, name, failure)
    _refuse(complaints)
    sheet_file = heading.sample_sheet.file if heading.sample_sheet else None
    campaign = Campaign(heading.name, heading.notes, runs, tree, sheet_file, {})
    _add_variants(campaign, listed, taken)
    return campaign
