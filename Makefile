PYTHON ?= python3
BIN := .venv/bin
WITH_NODE := PATH="$(CURDIR)/$(BIN):$$PATH"  # Node.js comes with the extra `dev`

.PHONY: run test lint browser install lock

run:
	$(PYTHON) start.py demo $(ARGS)

# Two processes of one thread each finish sooner than one of two. The tests start many more, which need the bytecode.
test: lint browser
	PYTHONDONTWRITEBYTECODE= OMP_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2 --dist loadfile $(ARGS)

# mypy finds the four folders under their installed name through links.
lint: install node_modules/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf .mypy-path && mkdir -p .mypy-path/steermap
	ln -s ../../steermap/__init__.py ../../app ../../components ../../core .mypy-path/steermap
	$(BIN)/mypy
	$(WITH_NODE) node_modules/.bin/biome ci --error-on-warnings
	$(WITH_NODE) node_modules/.bin/tsc

node_modules/.installed: package-lock.json | install
	$(WITH_NODE) npm ci --no-audit --no-fund
	touch $@

browser: install
	sh tests/browser/install-chromium.sh $(BIN)

install:
	$(PYTHON) start.py --extras offline,dev --install-only

# Pins what a buildpack installs to the versions that `make test` ran with, less the GPU's packages.
lock:
	$(BIN)/pip install --quiet uv
	$(BIN)/pip freeze --exclude-editable | sed 's/+.*//' > .requirements.tested
	$(BIN)/uv pip compile pyproject.toml --constraints .requirements.tested --quiet --no-header --no-annotate \
		--python-version "$$($(BIN)/python -V | cut -d' ' -f2)" --python-platform x86_64-manylinux_2_28 > .requirements.all
	{ sed '/^\.$$/q' requirements.txt; grep -vE '^(nvidia-|cuda-|triton=)' .requirements.all; } > .requirements.new
	mv .requirements.new requirements.txt && rm .requirements.*
