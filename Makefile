PYTHON ?= python3
VENV ?= .venv

.PHONY: example test lint benchmark

example: $(VENV)/.base
	$(VENV)/bin/rangeroots solve examples/sudoku.json

test: $(VENV)/.dev
	$(VENV)/bin/pytest -q -n 2

lint: $(VENV)/.dev
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy
	$(VENV)/bin/lint-imports

benchmark: $(VENV)/.benchmark
	$(VENV)/bin/python -m benchmarks.solving

$(VENV)/.base: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(VENV)/bin/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

$(VENV)/.%: $(VENV)/.base
	$(VENV)/bin/python -m pip install --quiet --disable-pip-version-check --editable '.[$*]'
	touch $@
