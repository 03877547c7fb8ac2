PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint install-check lowest deep benchmarks

demo: .venv/.installed
	$(BIN)/exactctm example everywhere > .venv/road.toml
	$(BIN)/exactctm certify .venv/road.toml --certificate .venv/proof.json --expect stable
	$(BIN)/exactctm check .venv/proof.json --model .venv/road.toml --json
	$(BIN)/exactctm limit .venv/road.toml
	$(BIN)/exactctm delay .venv/road.toml
	$(BIN)/exactctm example commuter > .venv/commuter.toml
	$(BIN)/exactctm report .venv/commuter.toml --out .venv/report.html

test: .venv/.installed-dev
	$(BIN)/python -m proofs_checks
	$(BIN)/pytest -q -n 2 --dist loadfile

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

install-check: .venv/.installed
	bash .ci/install-check

lowest:
	PYTHON=$(PYTHON) bash .ci/lowest

deep: .venv/.installed-dev
	HYPOTHESIS_PROFILE=deep $(BIN)/pytest -q -n auto -m hypothesis

benchmarks: .venv/.installed-benchmarks
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "exactctm needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	touch $@

.venv/.installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[$*]"
	touch $@ .venv/.installed
