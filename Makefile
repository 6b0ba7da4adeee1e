PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint install benchmark

demo: .venv/installed
	$(BIN)/heatcases run plate-with-hole --out results/plate-with-hole

test: .venv/installed-for-tests
	$(BIN)/pytest -q -n 2

lint: .venv/installed-for-tests
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

install: .venv/installed

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q -e .
	touch $@

.venv/installed-for-tests: .venv/installed
	$(BIN)/pip install -q -e ".[test,lint]"
	touch $@

benchmark: .venv/installed
	$(BIN)/pip install -q -e ".[benchmarks]"
	$(BIN)/python -m benchmarks.speed
	$(BIN)/python -m benchmarks.speed.whole_run
