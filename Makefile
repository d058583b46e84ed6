# Every target sets up what it needs in .venv, from the pins in envs/.
#
#   make          both maps, in results/
#   make rerun    the same, and failed points are solved again
#   make paper    every study of the paper
#   make test     the tests; PYTEST_FLAGS="-k plot" picks some
#   make quick    the tests that matter while editing
#   make test-slow  the tests that take minutes
#   make soak     200 kills at random moments
#   make docs     the manual, in build/site
#   make gallery  its pictures
#   make lint     ruff, mypy, the import layers, clang-format and Snakemake's linter
#   make bench    the benchmarks, beside other solvers
#   make install  only the environment and the compiled core
#   make pins     new pins, from pyproject.toml
#
# PROFILE=profiles/slurm runs the workflow on a cluster; SNAKEMAKE_FLAGS go to Snakemake.

PROFILE ?= profiles/local
PYTHON ?= $(shell for python in python3 python3.14 python3.13 python3.12 python3.11; do \
	$$python -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null \
	&& echo $$python && break; done)

BIN := .venv/bin
PIP := $(BIN)/python -m pip --disable-pip-version-check
SNAKEMAKE = $(BIN)/snakemake --profile $(PROFILE) $(SNAKEMAKE_FLAGS)
export PATH := $(CURDIR)/$(BIN):$(PATH)

QUICK := tests/materials tests/geometry tests/study tests/released/test_interface.py \
	$(addprefix tests/optics/test_,uniform_stacks.py tensors.py fitted.py) tests/sweep/test_run.py

# Folders count too: removing a file changes only its folder.
CORE := $(shell find solver/core -not -name '.*')

.PHONY: maps rerun paper test quick test-slow soak docs gallery lint bench install pins

maps: install
	@$(SNAKEMAKE)

rerun paper: install
	@$(SNAKEMAKE) -- $@

test: install
	$(BIN)/pytest -n 3 --dist loadfile $(PYTEST_FLAGS)

quick: install
	$(BIN)/pytest -q -n 2 $(QUICK) $(PYTEST_FLAGS)

soak: install
	$(BIN)/pytest -m soak -n 2 $(PYTEST_FLAGS)

docs: install
	$(BIN)/zensical build --strict --clean

gallery: install
	$(BIN)/python workflow/scripts/draw_gallery.py

test-slow: install
	$(BIN)/pytest -m slow $(PYTEST_FLAGS)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/clang-format --dry-run --Werror $(filter %.cpp %.hpp %.h,$(CORE)) tests/core/*.cpp
	$(BIN)/snakemake --lint

# These variables pin OpenBLAS to slower kernels, which would flatter us beside NumPy's solvers.
bench: install .venv/.peers
	env -u OPENBLAS_CORETYPE -u OPENBLAS_L2_SIZE $(BIN)/python benchmarks/run.py $(BENCH_FLAGS)

install: .venv/.core

.venv/.pins: envs/requirements.txt
	@test -n "$(PYTHON)" || { echo "Python 3.11 or newer is needed: make PYTHON=/path/to/it"; exit 2; }
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(PIP) install --quiet --requirement $<
	@touch $@

# Editable, so that only a change to the core needs another build.
.venv/.core: .venv/.pins pyproject.toml CMakeLists.txt $(CORE)
	$(PIP) install --quiet --no-build-isolation --no-deps --editable . \
		--config-settings build-dir=build/editable
	@touch $@

.venv/.peers: envs/peers.txt .venv/.pins
	$(PIP) install --quiet --requirement $< --constraint envs/requirements.txt
	@touch $@

pins:
	$(PYTHON) -m venv --clear build/pins
	build/pins/bin/pip install --quiet '.[dev]'
	{ echo '# Everything to build, run and test. `make pins` writes this file.'; \
		build/pins/bin/pip freeze --exclude sheetwave; } > build/pins/requirements.txt
	mv build/pins/requirements.txt envs/requirements.txt
