PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check
# On every core, and without the libraries' own tests, in a third of the time that pip takes.
COMPILE := $(BIN)/python -W ignore -c "import compileall, re, sys; \
    [compileall.compile_dir(d, quiet=2, workers=0, rx=re.compile('packages/.*/tests/')) for d in sys.argv[1:]]"
# Two workers fill two cores, and the threads of BLAS would only spin beside them.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist worksteal

.PHONY: run kernels test test-slow test-oldest lint phat benchmark

run: .venv/installed
	@$(BIN)/alphaquilt run --cores $(CORES)

kernels: .venv/installed
	$(BIN)/python -c "from alphaquilt.numerics.cache import GLUING, warm_up; warm_up(); warm_up(GLUING)"

test: .venv/installed-dev kernels
	$(PYTEST) -m "not slow"

# Those that start Snakemake again and again, kill it, or drive a browser, and the docs' examples.
test-slow: .venv/installed-dev kernels
	$(PYTEST) -m slow

# The workflow's tests, on the oldest Snakemake that pyproject.toml allows. TESTS chooses among them.
TESTS ?= tests/workflow tests/release
test-oldest: .venv/installed-dev
	test -d .venv/oldest || $(INSTALL) --no-deps --target .venv/oldest snakemake==9.24.0
	PYTHONPATH=$(abspath .venv/oldest) $(PYTEST) $(TESTS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/snakefmt --check Snakefile workflow/rules
	$(BIN)/snakemake --lint

benchmark: .venv/installed-dev
	$(BIN)/python -m benchmarks

# PHAT's metadata contradicts itself, and only pip's old resolver accepts it. Needs a C++ compiler.
phat: .venv/installed
	$(BIN)/python -c "import phat" 2>/dev/null || { \
	    $(INSTALL) setuptools wheel pybind11 && \
	    $(INSTALL) --no-build-isolation --use-deprecated=legacy-resolver phat; }

$(BIN)/python:
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11))" || { \
	    echo "alphaquilt needs Python 3.11 or newer. Name one, as in: make PYTHON=python3.12"; \
	    exit 1; }
	$(PYTHON) -m venv .venv || { rm -rf .venv; exit 1; }

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing into .venv. This takes a minute or two."
	@$(INSTALL) --no-compile --constraint constraints.txt --editable ".[formats]"
	@$(COMPILE) src .venv/lib
	@touch $@

.venv/installed-dev: .venv/installed
	$(INSTALL) --no-compile --constraint constraints.txt --editable ".[dev]"
	$(COMPILE) .venv/lib
	touch $@
