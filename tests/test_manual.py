"""The manual, the schema and the pins agree with the code."""

import json
import re
import runpy
import tomllib
from importlib import import_module
from pathlib import Path

import jsonschema
import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import sparge
from sparge.io.variables import PARTS, VARIABLES

ROOT = Path(__file__).parents[1]
PAGES = [
    ROOT / "README.md",
    *sorted(ROOT.glob("docs/*.md")),
    *sorted(ROOT.glob("examples/**/README.md")),
]
SETTINGS = [
    ROOT / "config/config.yaml",
    ROOT / "src/sparge/campaign/starter.yaml",
    *sorted(ROOT.glob("examples/*/config/config.yaml")),
]


def read(path):
    return path.read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def validator():
    return jsonschema.Draft202012Validator(
        json.loads(read(ROOT / "workflow/schemas/config.schema.json"))
    )


def test_the_generated_files_are_current():
    for path, text in runpy.run_path(ROOT / "scripts/write_reference.py")["generated"]().items():
        assert read(path) == text, "Run scripts/write_reference.py."


def test_the_schema_takes_every_example_and_refuses_a_misspelt_key(validator):
    for path in SETTINGS:
        validator.validate(json.loads(json.dumps(yaml.safe_load(read(path)), default=str)))

    assert not validator.is_valid({"runs": {"a": {"gamma": {"opperating": "o.csv"}}}})


def test_every_flag_is_explained():
    source = "".join(map(read, ROOT.glob("src/**/*.py")))
    raised = set(re.findall(r'Flag\(\s*"(\w+)"', source))

    assert len(raised) > 50
    manual = "".join(map(read, PAGES))
    assert sorted(name for name in raised if f"`{name}`" not in manual) == []


def test_every_public_name_is_in_the_manual():
    sections = dict(re.findall(r"### (\S+)\n(.*?)(?=\n###|\Z)", read(ROOT / "docs/api.md"), re.S))
    science = {path.parent.name for path in ROOT.glob("src/sparge/*/__init__.py")}
    science -= {"campaign", "cli", "io", "report", "steps", "virtual"}

    for package in ("sparge", *(f"sparge.{name}" for name in science)):
        listed = re.findall(r"^\| `(\w+)", sections.get(package, ""), re.MULTILINE)
        assert listed == list(getattr(import_module(package), "__all__", [])), package


def test_the_readme_lists_every_page():
    readme = read(ROOT / "README.md")

    assert [p.name for p in ROOT.glob("docs/*.md") if f"(docs/{p.name})" not in readme] == []


def test_the_citation_names_this_release():
    citation = yaml.safe_load(read(ROOT / "CITATION.cff"))
    project = tomllib.loads(read(ROOT / "pyproject.toml"))["project"]

    assert citation["version"] == sparge.__version__
    assert (citation["license"], citation["abstract"]) == (
        project["license"],
        project["description"],
    )
    assert citation.keys() >= {"cff-version", "message", "title", "authors"}


def test_no_variable_is_described_twice():
    assert len(VARIABLES) == sum(len(part.VARIABLES) for part in PARTS)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_every_link_leads_somewhere(page):
    for target, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", read(page)):
        linked = page.parent / target if target else page
        assert linked.exists()
        assert not heading or f"#-{heading}\n" in read(linked).lower().replace(" ", "-")


def test_the_pins_meet_every_requirement():
    pins = re.findall(r"^([\w.-]+)==(\S+)", read(ROOT / "envs/requirements.txt"), re.MULTILINE)

    for text in tomllib.loads(read(ROOT / "pyproject.toml"))["project"]["dependencies"]:
        wanted = Requirement(text)
        versions = [version for name, version in pins if name == canonicalize_name(wanted.name)]
        assert versions, wanted
        assert all(version in wanted.specifier for version in versions)


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```python" in read(page)], ids=lambda page: page.name
)
def test_the_python_examples_run_and_print_a_number(page, capsys):
    exec("\n".join(re.findall(r"```python\n(.*?)```", read(page), re.DOTALL)), {})

    assert re.search(r"\d", capsys.readouterr().out)
