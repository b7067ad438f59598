PYTHON ?= python3
VENV ?= .venv
# The tests start hundreds of Pythons, and each would compile the package again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: example test test-deep test-minizinc lint benchmark

example: $(VENV)/.base
	$(VENV)/bin/rangeroots solve examples/sudoku.json

test: $(VENV)/.dev
	$(VENV)/bin/pytest -q -n 2

test-deep: $(VENV)/.dev
	RANGEROOTS_TEST_DEPTH=8 $(VENV)/bin/pytest -q -n 2

# The MiniZinc tests again, on the newest version. Only the makers' npm package has that for every system.
# It takes seconds a call, so only the tests of declarations run, unless RANGEROOTS_TEST_DEPTH is set.
MINIZINC ?= latest
test-minizinc: $(VENV)/.dev
	npm install --silent --no-save --prefix $(VENV)/minizinc minizinc@$(MINIZINC)
	MINIZINC_PACKAGE=$(abspath $(VENV))/minizinc/node_modules/minizinc PATH="$(abspath .ci):$$PATH" \
		$(VENV)/bin/pytest -q -n 2 tests/languages/minizinc/test_models.py $(if $(RANGEROOTS_TEST_DEPTH),,-k 'declared or another_type or formulas or warm or errors')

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
