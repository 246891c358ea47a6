PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test check benchmarks screenshots

run: .venv/.for-use
	$(BIN)/mindetui $(ARGS)

test: .venv/.for-development
	$(BIN)/pytest --numprocesses=auto --maxprocesses=4 --dist=worksteal $(ARGS)

check: .venv/.for-development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

benchmarks: .venv/.for-development
	$(BIN)/python -m tests.benchmarks.speed
	$(BIN)/python -m tests.benchmarks.explorer

screenshots: .venv/.for-development
	$(BIN)/python -m tests.screenshots

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "mindetui needs Python 3.11 or later. Name one: make PYTHON=python3.12 run")'
	$(PYTHON) -m venv .venv

.venv/.for-use: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.for-development: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@ .venv/.for-use
