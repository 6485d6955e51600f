# Each target sets up what it needs in $(VENV). Python 3.11 or newer is the only prerequisite.
PYTHON ?= python3
VENV ?= .venv
JOBS ?= 2

BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --editable
ONE_THREAD := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1

.PHONY: demo test test-minimum lint
# Two installations into one environment would collide.
.NOTPARALLEL:
.DELETE_ON_ERROR:

demo: $(VENV)/.has-runtime
	$(BIN)/wavebie solve configs/kite.yaml
	$(BIN)/wavebie plot snapshot outputs/kite.h5

test: $(VENV)/.has-test
	$(ONE_THREAD) $(BIN)/python -m pytest --numprocesses $(JOBS)

# In an environment of its own, so that the old versions stay out of $(VENV).
test-minimum:
	$(MAKE) test VENV=$(VENV)-minimum CONSTRAINTS=$(VENV)-minimum/minimum-versions.txt

lint: $(VENV)/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# pip comes last in a new environment, so it also shows that the environment is whole.
$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "wavebie needs Python 3.11 or newer: name one, as in make PYTHON=python3.12" >&2; exit 1; }
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-runtime: pyproject.toml | $(BIN)/pip
	$(INSTALL) .
	@touch $@

$(VENV)/minimum-versions.txt: pyproject.toml .ci/minimum_versions.py | $(BIN)/pip
	$(BIN)/python .ci/minimum_versions.py > $@

$(VENV)/.has-test: pyproject.toml $(CONSTRAINTS) | $(BIN)/pip
	$(INSTALL) '.[test]' $(addprefix --constraint ,$(CONSTRAINTS))
	@touch $@

# mypy reads Dask's annotations.
$(VENV)/.has-lint: pyproject.toml | $(BIN)/pip
	$(INSTALL) '.[lint,cluster]'
	@touch $@
