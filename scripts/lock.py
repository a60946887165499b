"""Pin every dependency in envs/, with uv. Pass --upgrade to move the pins forward."""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
HEADING = "# Written by scripts/lock.py.\n"


def pin(name: str, *options: str) -> list[str]:
    target = ROOT / "envs" / name
    command = ["uv", "pip", "compile", "pyproject.toml", "--group", "build", "--quiet"]
    command += ["--universal", "--python-version", "3.11", "--no-header", "--no-annotate"]
    subprocess.run([*command, "-o", target, *options, *sys.argv[1:]], cwd=ROOT, check=True)
    pins = target.read_text()
    target.write_text(HEADING + pins)
    return pins.splitlines()


def main() -> None:
    pin("requirements-dev.txt", "--extra", "dev")
    pins = pin("requirements.txt", "--constraint", "envs/requirements-dev.txt")
    # Snakemake copies this file elsewhere before it reads it, so it cannot include the other.
    conda = "channels: [conda-forge]\ndependencies:\n  - python=3.11\n  - pip\n"
    conda += "  - pip:\n"
    listed = "".join(f'      - "{each}"\n' for each in pins)
    (ROOT / "envs" / "environment.yaml").write_text(HEADING + conda + listed)


if __name__ == "__main__":
    main()
