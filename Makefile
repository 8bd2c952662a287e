PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

# pip would compile on one core, and the libraries' own tests too. A few of their files are not Python 3.
INSTALL := $(BIN)/python -m pip install --quiet --no-compile -c constraints.txt
COMPILE := $(BIN)/python -m compileall -qq -j 0 -x '/tests/' src $(VENV)/lib || true

.PHONY: demo test test-lowest lint docs

demo: $(VENV)/.installed
	$(BIN)/residnet demo

test: $(VENV)/.installed-dev
	$(BIN)/pytest -n 2

# On the lowest version that each dependency may have, in .venv-lowest.
test-lowest:
	$(PYTHON) scripts/lowest_versions.py

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/biome ci --error-on-warnings
	DENO_NO_UPDATE_CHECK=1 $(BIN)/deno check --quiet src/residnet/report/scripts src/residnet/explorer/scripts

# Open site/index.html. A broken link or anchor fails the build.
docs: $(VENV)/.installed-dev
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e .
	$(COMPILE)
	touch $@

# uv takes a tenth of pip's time. It does not read pip's settings, so pip is tried if it fails.
$(VENV)/.installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python -c constraints.txt -e ".[dev]" || $(INSTALL) -e ".[dev]"
	$(COMPILE)
	touch $@ $(VENV)/.installed
