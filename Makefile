PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
PIP = $(BIN)/python -m pip install --quiet --disable-pip-version-check
# The tests run side by side, so a library's own threads would only compete.
export OMP_NUM_THREADS = 1
export OPENBLAS_NUM_THREADS = 1

.PHONY: demo test test-long lint validation benchmarks

demo: $(VENV)/requirements.installed
	$(BIN)/sparge run .

test: $(VENV)/requirements-dev.installed
	$(BIN)/python -m pytest -n 2 -m "not slow and not workflow"

test-long: $(VENV)/requirements-dev.installed
	$(BIN)/python -m pytest -n 2 --dist loadfile -m "(slow or workflow) and not study"

lint: $(VENV)/requirements-dev.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/snakemake --lint

# ONLY names the parts to refresh; the rest of the page is kept.
validation: $(VENV)/requirements-dev.installed
	$(BIN)/python scripts/write_validation.py $(if $(ONLY),--only $(ONLY))

benchmarks: $(VENV)/peers.installed
	$(BIN)/python scripts/write_benchmarks.py $(if $(ONLY),--only $(ONLY))

$(VENV)/peers.installed: $(VENV)/requirements-dev.installed
	$(PIP) --upgrade "pip>=25.1"  # for --group
	$(PIP) --group peers --constraint envs/requirements-dev.txt
	touch $@

$(VENV)/%.installed: envs/%.txt pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(PIP) --no-deps --requirement $<
	$(PIP) --no-deps --no-build-isolation --editable .
	touch $@
