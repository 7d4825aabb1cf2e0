PYTHON ?= python3
CORES ?= all
BIN := .venv/bin

.PHONY: paper lint quick test benchmark benchmark-scale lock reference

paper: .venv/ready
	$(BIN)/mzlib run paper all --cores $(CORES)

lint: .venv/ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

quick: lint
	$(BIN)/pytest -n auto --maxprocesses 4 -m "not slow"

test: lint
	$(BIN)/pytest -n auto --maxprocesses 4

benchmark: .venv/ready
	$(BIN)/pip install --quiet --constraint requirements.lock jax
	$(BIN)/python -m benchmarks

benchmark-scale: .venv/ready
	$(BIN)/python -m benchmarks.scale

# Rewrites the schema and the settings page from the settings model.
reference: .venv/ready
	$(BIN)/python -m mzlib.inputs.settings.reference docs

lock: .venv/ready
	$(BIN)/uv pip compile pyproject.toml --extra test --universal --python-version 3.11 --no-annotate \
		--custom-compile-command "make lock" --quiet --output-file requirements.lock

.venv/ready: requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "mzlib needs Python 3.11 or newer, such as: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-deps --requirement requirements.lock
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	touch $@
