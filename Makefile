PYTHON ?= python3
BIN := .venv/bin
LOWEST := .venv/lowest
# On an old system, the last release that has a wheel is better than a newer one to compile.
INSTALL := -m pip install --quiet --prefer-binary
BENCHMARKS ?= $(basename $(notdir $(wildcard tests/benchmarks/[a-z]*.py)))

.PHONY: run test compiled check lowest benchmarks screenshots

run: .venv/.for-use
	$(BIN)/mindetui $(ARGS)

# Many tests wait for a screen or a process, so three keep two cores busy. Compiling comes first,
# or all three would do it at once.
test: compiled
	$(BIN)/pytest --numprocesses=3 --dist=worksteal $(ARGS)

compiled: .venv/.for-development
	$(BIN)/python -m tests.compile

check: .venv/.for-development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

lowest: $(LOWEST)/.for-tests
	$(LOWEST)/bin/pytest tests/smoke.py tests/mindetui/explorer/terminal/test_keyboard.py $(ARGS)

benchmarks: .venv/.for-development
	set -e; for name in $(BENCHMARKS); do echo "== $$name"; $(BIN)/python -m tests.benchmarks.$$name; done

screenshots: .venv/.for-development
	$(BIN)/python -m tests.screenshots

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "mindetui needs Python 3.11 or later. Name one: make PYTHON=python3.12 run")'
	$(PYTHON) -m venv .venv

.venv/.for-use: pyproject.toml | $(BIN)/python
	$(BIN)/python $(INSTALL) --editable .
	touch $@

.venv/.for-development: pyproject.toml | $(BIN)/python
	$(BIN)/python $(INSTALL) --no-compile --editable '.[dev]'
	touch $@ .venv/.for-use

$(LOWEST)/.for-tests: pyproject.toml | $(BIN)/python
	$(PYTHON) -m venv --clear $(LOWEST)
	grep -oE '[a-z-]+>=[0-9.]+' pyproject.toml | sed 's/>=/==/' > $(LOWEST)/bounds.txt
	$(LOWEST)/bin/python $(INSTALL) --no-compile --constraint $(LOWEST)/bounds.txt \
		--editable '.[cluster,parquet,plots]' hypothesis openpyxl psutil pyte pytest
	touch $@
