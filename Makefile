PYTHON ?= python3
BIN := .venv/bin
WITH_NODE := PATH="$(CURDIR)/$(BIN):$$PATH"  # Node.js comes with the extra `dev`

.PHONY: run test lint browser

run: .venv/.run
	$(BIN)/steermap demo $(ARGS)

# Two processes of one thread each finish sooner than one of two.
test: lint browser
	OMP_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2 --dist loadfile $(ARGS)

# mypy finds the four folders under their installed name through a link.
lint: .venv/.test node_modules/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	mkdir -p .mypy-path && ln -sfn .. .mypy-path/steermap
	$(BIN)/mypy
	$(WITH_NODE) node_modules/.bin/biome ci --error-on-warnings
	$(WITH_NODE) node_modules/.bin/tsc

node_modules/.installed: package-lock.json | .venv/.test
	$(WITH_NODE) npm ci --no-audit --no-fund
	touch $@

browser: .venv/.test
	sh tests/browser/install-chromium.sh $(BIN)

.venv/.run: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --editable .
	touch $@

# The tests import a small part of what is installed, and compiling all of it takes longer.
.venv/.test: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --no-compile --editable ".[offline,dev]"
	touch $@ .venv/.run

$(BIN)/pip:
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --upgrade pip
