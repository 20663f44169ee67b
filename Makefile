PYTHON ?= python3
VENV ?= .venv
NEWEST ?= python3.13
BIN := $(VENV)/bin
OLDEST := $(VENV)/oldest
JOURNEY := tests/promises tests/test_public.py tests/browser/test_journey.py tests/browser/test_every_page.py

# Tests run side by side, one process for each core, so NumPy needs no threads of its own.
SIDE_BY_SIDE := -m pytest -n auto --dist worksteal
test test-oldest test-newest: export OPENBLAS_NUM_THREADS = 1

.PHONY: run test test-oldest test-newest lint bench pictures

run: $(VENV)/.has-app
	$(BIN)/lifagu serve $(ARGS)

test: $(VENV)/.has-test
	$(BIN)/python $(SIDE_BY_SIDE) $(ARGS)

# A short journey through the installed package, with every dependency at its lower bound.
test-oldest: $(OLDEST)/.has-oldest
	$(OLDEST)/bin/python -m pip install --quiet --disable-pip-version-check --no-deps --force-reinstall .
	$(OLDEST)/bin/python $(SIDE_BY_SIDE) $(JOURNEY) $(ARGS)

test-newest:
	$(MAKE) test PYTHON=$(NEWEST) VENV=$(VENV)/newest ARGS="engine tests/engine tests/promises $(ARGS)"

lint: $(VENV)/.has-test $(VENV)/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(VENV)/.has-test $(VENV)/.has-peers $(VENV)/.has-records
	$(BIN)/python -m benchmarks $(ARGS)

pictures: $(VENV)/.has-test
	$(BIN)/python docs/pictures.py

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "LIFAGU needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-app: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e .
	@touch $@

$(OLDEST)/.has-oldest: pyproject.toml | $(BIN)/python
	$(PYTHON) -m venv --clear $(OLDEST)
	$(PYTHON) .ci/oldest.py > $(OLDEST)/bounds.txt
	$(OLDEST)/bin/python -m pip install --quiet --disable-pip-version-check -c $(OLDEST)/bounds.txt ".[test]"
	@touch $@

$(VENV)/.has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e ".[$*]"
	@touch $@
