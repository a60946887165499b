"""Write the JSON schema of the settings and the reference pages, from the package itself."""

import inspect
import json
import pkgutil
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

import sparge
from sparge.campaign.settings.run import SettingsFile
from sparge.campaign.settings.values import Section, TableFile
from sparge.io.variables import PARTS

ROOT = Path(__file__).parents[1]
NOTICE = "<!-- Written by scripts/write_reference.py. -->\n"
SETTINGS_INTRODUCTION = """\
# Settings

Every key of `config/config.yaml`. [Campaigns](campaigns.md) explains how they are merged. A
quantity may have any unit of the same kind as its example. A required key of an instrument may
stand in the run or under `instruments`. For completion in an editor, point it at
[the JSON schema](../workflow/schemas/config.schema.json).
"""
VARIABLES_INTRODUCTION = """\
# Result variables

Every variable that a [result file](results.md) can hold. An estimate `q` has its standard
uncertainty in `q_sd`. A variable without a unit here is text, or keeps the unit of its raw file.
"""
API_NOTICE = "<!-- Written by scripts/write_reference.py from here on. -->\n"
INTERNAL = ("campaign", "cli", "io", "report", "steps", "virtual")
Schema = dict[str, Any]


def sections(base: type[Section] = Section) -> dict[str, type[Section]]:
    found = {base.__name__: base}
    for each in base.__subclasses__():
        found |= sections(each)
    return found


def editor_schema() -> Schema:
    """The schema of the file as it is written: shorthands allowed, and nothing required.

    What is required can be judged only after a run is merged over what the runs share.
    """
    schema = SettingsFile.model_json_schema()
    for name, definition in schema["$defs"].items():
        definition.pop("required", None)
        shorthand = "string" if sections()[name].shorthand else "boolean"
        definition["type"] = ["object", "null", shorthand]
        for key, field in definition["properties"].items():
            if name == "Published" or key == "sweep":  # Numbers are read as text there.
                field.get("additionalProperties", {}).pop("items", None)
                field.pop("type")
            for option in field.get("anyOf", [field]):
                if option.get("type") == "number":
                    option["type"] = ["number", "string"]  # Such as "20 %".
            if key == "file":
                forms = field.get("anyOf") or [{"type": field.pop("type")}]
                field["anyOf"] = [*forms, {"$ref": "#/$defs/TableFile"}]
    return {"$schema": "https://json-schema.org/draft/2020-12/schema"} | schema


def title(name: str) -> str:
    return "File" if name == "TableFile" else name


def kind(field: Schema) -> str:
    if "$ref" in field:
        name = title(field["$ref"].rsplit("/")[-1])
        return f"[{name}](#{name.lower()})"
    if "anyOf" in field:
        return " or ".join(kind(each) for each in field["anyOf"] if each.get("type") != "null")
    if "enum" in field:
        return ", ".join(f"`{each}`" for each in field["enum"])
    if "examples" in field:
        return f"like `{field['examples'][0]}`"
    if field["type"] == "array":
        items = field.get("prefixItems")
        return (
            f"{len(items)} values, {kind(items[0])}" if items else f"list of {kind(field['items'])}"
        )
    if field["type"] == "object":
        return f"name: {kind(field['additionalProperties'])}"
    return {"string": "text", "boolean": "`true`, `false`"}.get(field["type"], field["type"])


def default(key: str, definition: Schema) -> str:
    value = definition["properties"][key].get("default")
    if key in definition.get("required", ()):
        return "required"
    if value in (None, "") or isinstance(value, dict | list):
        return ""
    return f"`{str(value).lower() if isinstance(value, bool) else value}`"


def section_lines(name: str, definition: Schema) -> Iterator[str]:
    model = sections()[name]
    names_a_file = issubclass(model, TableFile) and model is not TableFile
    yield f"\n## {'Top level' if model is SettingsFile else title(name)}\n"
    if names_a_file:
        yield "All the keys of [File](#file), and:\n"
    elif model.shorthand:
        yield f"A bare value stands for `{model.shorthand}`.\n"
    yield "| Key | Value | Default | Meaning |\n| --- | --- | --- | --- |"
    for key, field in definition["properties"].items():
        if not (names_a_file and key in TableFile.model_fields):
            cells = (f"`{key}`", kind(field), default(key, definition), field["description"])
            yield f"| {' | '.join(cells)} |"


def settings_page() -> str:
    schema = SettingsFile.model_json_schema()
    definitions = {"SettingsFile": schema, "Run": {}} | schema["$defs"]
    lines = [line for each in definitions.items() for line in section_lines(*each)]
    return NOTICE + SETTINGS_INTRODUCTION + "\n".join(lines) + "\n"


def variables_page() -> str:
    lines = []
    for part in PARTS:
        lines += [f"\n## {str(part.__doc__).rstrip('.')}\n", "| Variable | Unit | Meaning |"]
        lines += ["| --- | --- | --- |"]
        lines += [f"| `{name}` | {v.units} | {v.long_name} |" for name, v in part.VARIABLES.items()]
    return NOTICE + VARIABLES_INTRODUCTION + "\n".join(lines) + "\n"


def first_paragraph(documented: object) -> str:
    text = (inspect.getdoc(documented) or "").split("\n\n")[0]
    text = " ".join(text.split())
    if text.endswith("::"):  # This sentence leads to an equation, which is not shown.
        text = text.rpartition(". ")[0] + "."
    return text.replace("``", "`").replace("|", "\\|")


def call(name: str, function: Any) -> str:
    """The arguments that must be given; dots stand for the others."""
    every = inspect.signature(function).parameters.values()
    needed = [p for p in every if p.default is p.empty and p.kind is not p.VAR_KEYWORD]
    shown = [p.name + "=" * (p.kind is p.KEYWORD_ONLY) for p in needed]
    return f"{name}({', '.join(shown + ['...'] * (len(needed) < len(every)))})"


def api_row(name: str, value: object) -> str:
    if not callable(value):
        return f"| `{name}` | A constant, of type `{type(value).__name__}`. |"
    return (
        f"| `{name if inspect.isclass(value) else call(name, value)}` | {first_paragraph(value)} |"
    )


def api_page(path: Path) -> str:
    """The page's own introduction and examples, and then each package's public names."""
    found = [each.name for each in pkgutil.iter_modules(sparge.__path__) if each.ispkg]
    packages = [import_module(f"sparge.{name}") for name in found if name not in INTERNAL]
    lines = []
    for package in (sparge, *packages):
        if names := getattr(package, "__all__", ()):
            lines += [f"\n### {package.__name__}\n", first_paragraph(package)]
            lines += ["\n| Name | Is, or gives |\n| --- | --- |"]
            lines += [api_row(name, getattr(package, name)) for name in names]
    written = path.read_text(encoding="utf-8").split(API_NOTICE)[0]
    return written + API_NOTICE + "\n".join(lines) + "\n"


def generated() -> dict[Path, str]:
    return {
        ROOT / "workflow/schemas/config.schema.json": json.dumps(editor_schema(), indent=1) + "\n",
        ROOT / "docs/settings.md": settings_page(),
        ROOT / "docs/variables.md": variables_page(),
        ROOT / "docs/api.md": api_page(ROOT / "docs/api.md"),
    }


if __name__ == "__main__":
    for path, text in generated().items():
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8")
