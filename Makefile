# Every target sets up what it needs: a virtual environment and the compiled engine.
# ARGS goes to the command that the target runs, as in: make test ARGS="-k wavelet"
PYTHON ?= python3
BIN := .venv/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)
ENGINE_SOURCES := $(shell find cstlm -name '*.pyx' -o -name '*.pxd' -o -name '*.h')
CYTHON_SOURCES := $(filter-out %.h,$(ENGINE_SOURCES))
INSTALL := $(BIN)/python -m pip install --quiet --no-build-isolation
# One worker for each core. A worker that runs out of tests takes some from another.
PARALLEL := -n auto --dist worksteal
QUICK := -m 'not slow' --hypothesis-profile quick

.PHONY: explore compile test test-slow test-checked test-checked-all checked-copy test-install test-with \
    test-peers test-windows wheels compile-macos fuzz lint bench screenshots clean

# Opens the explorer, as in: make explore ARGS="corpus.txt --order 5"
explore: .venv/installed
	$(BIN)/cstlm-explore $(ARGS)

# Compiles the modules that have changed, for running .venv/bin/cstlm or pytest directly.
compile: .venv/installed

# Runs the tests that are not marked slow, with fewer examples for each property test.
test: .venv/installed-dev
	$(BIN)/pytest -q $(PARALLEL) $(QUICK) $(ARGS)

# Runs what `test` leaves out: the tests that are marked slow, and the property tests at full length.
test-slow: .venv/installed-dev
	$(BIN)/pytest -q $(PARALLEL) -m 'slow or hypothesis' $(ARGS)

# Runs the engine's tests, except the slow ones, with bounds checks.
ENGINE_TESTS := $(addprefix tests/,succinct text index model fuzz releases test_layout.py)
CHECKED_PYTEST := CSTLM_CHECKED=1 PYTHONPATH=$(CURDIR)/build/checked/site $(BIN)/pytest
test-checked: checked-copy
	$(CHECKED_PYTEST) -q $(PARALLEL) $(QUICK) $(ENGINE_TESTS) $(ARGS)

# Runs all the tests of `test` and `test-slow` with bounds checks.
test-checked-all: checked-copy
	$(CHECKED_PYTEST) -q $(PARALLEL) $(ARGS)

# Installs a second copy of cstlm, in which any read outside an array aborts.
checked-copy: .venv/installed-dev
	CSTLM_CHECKED=1 $(INSTALL) --no-deps --upgrade --target build/checked/site .

# Installs cstlm from a wheel, from git and with uvx, and runs its commands.
test-install: .venv/installed-dev
	$(BIN)/pytest -q tests/install/test_install.py tests/install/test_compiler_check.py $(ARGS)

# Runs all tests except fuzzing and most UI tests, in a new environment:
#     make test-with OTHER_PYTHON=python3.13 PINS='numpy==2.1.0'
# They run from another folder, where a subprocess cannot import the checkout by mistake.
SKIPPED_TESTS := tests/fuzz tests/install tests/peers \
    $(filter-out %/test_app.py %/test_command.py,$(wildcard tests/tui/test_*.py))
OTHER_PYTHON ?= $(PYTHON)
OTHER_BIN := $(CURDIR)/build/other-python/bin
test-with: .venv/created
	$(OTHER_PYTHON) -m venv --clear --without-pip build/other-python
	$(BIN)/python -m pip --python $(OTHER_BIN)/python install --quiet --group test . $(PINS)
	$(OTHER_BIN)/python -c 'import sys, numpy; print(sys.version, "with numpy", numpy.__version__)'
	cd $(OTHER_BIN)/.. && \
	    bin/pytest -q $(PARALLEL) ../../tests $(SKIPPED_TESTS:%=--ignore ../../%) $(ARGS)

# Tests cstlm with KenLM, transformers, pyctcdecode, Dask, Jupyter and Chromium.
# .ci/full lists the Debian packages that these need.
test-peers: .venv/installed-dev
	$(INSTALL) --group peers
	$(BIN)/pytest -q tests/peers/test_*.py $(ARGS)

# Runs the tests of `test` under Wine, on the Windows wheel. They run from another folder, as above.
BUILD_WHEEL := $(BIN)/python platforms/build_wheel.py
WINE := $(CURDIR)/platforms/wine
WINDOWS_PYTHON := $(WINE) $(CURDIR)/build/windows/venv/Scripts/python.exe
test-windows: build/windows/installed-test
	$(BIN)/mypy --platform win32 --cache-dir build/windows/mypy cstlm tui
	$(BUILD_WHEEL) windows
	$(WINDOWS_PYTHON) -m pip install --quiet dist/*-win_amd64.whl
	$(WINDOWS_PYTHON) -m pip install --quiet --force-reinstall --no-deps dist/*-win_amd64.whl
	cd build/windows && $(WINDOWS_PYTHON) -m pytest -q $(PARALLEL) $(QUICK) ../../tests \
	    --ignore ../../tests/install --ignore ../../tests/peers $(ARGS)

# Builds the wheels for Linux and Windows in dist/, and installs each where there is no compiler.
# The Linux wheel is tried on OTHER_PYTHON.
wheels: .venv/installed-platforms
	rm -f dist/*.whl
	$(BUILD_WHEEL) linux
	$(BUILD_WHEEL) windows
	OTHER_PYTHON=$(OTHER_PYTHON) $(BIN)/pytest -q tests/install/test_wheels.py $(ARGS)

# Checks the types for macOS, and compiles and links the engine for Apple silicon. Nothing is run.
compile-macos: .venv/installed-platforms
	$(BIN)/mypy --platform darwin --cache-dir build/macos/mypy cstlm tui
	$(BUILD_WHEEL) macos

# Fuzzes under AddressSanitizer. For a long run: make fuzz FUZZ_ROUNDS=20000 FUZZ_SEED=7
FUZZ_ROUNDS ?= 600
fuzz: .venv/installed-dev
	CSTLM_SANITIZED=1 $(INSTALL) --no-deps --upgrade --target build/sanitized/site .
	FUZZ_ROUNDS=$(FUZZ_ROUNDS) PYTHONPATH=$(CURDIR)/build/sanitized/site PYTHONMALLOC=malloc \
	    LD_PRELOAD="$$($(CC) -print-file-name=libasan.so) $$($(CC) -print-file-name=libstdc++.so)" \
	    ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 \
	    $(BIN)/pytest -q --capture=sys --timeout 0 tests/fuzz $(ARGS)

# Checks style, formatting, types and the layers of imports.
lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint $(CYTHON_SOURCES)
	$(BIN)/mypy cstlm tui
	$(BIN)/lint-imports

# Measures the figures in docs/performance.md.
bench: .venv/installed
	$(INSTALL) --group bench
	$(BIN)/python benchmarks/run.py $(ARGS)

# Records the README's animation and picture, and writes the glossary.
screenshots: .venv/installed
	$(BIN)/python docs/screenshots.py

# Removes the virtual environment and everything that was compiled.
clean:
	rm -rf .venv build dist *.egg-info
	find cstlm -name '*.so' -delete

# Creates the virtual environment, with the tools that compile the engine.
.venv/created:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || { \
	    echo "cstlm needs Python 3.11 or later. Install it, and run, say: make PYTHON=python3.13"; \
	    exit 1; }
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --upgrade 'pip>=25.1' 'setuptools>=77' 'Cython>=3.1'
	touch $@

# Installs cstlm in place. pip compiles every module each time, so when only the engine's sources
# are newer ($?), setup.py compiles them. It keeps its results, and later skips unchanged modules.
.venv/installed: .venv/created pyproject.toml setup.py $(ENGINE_SOURCES)
	@echo "Compiling the engine. The first time, this takes a minute or two."
	$(if $(filter-out $(ENGINE_SOURCES),$?), \
	    $(INSTALL) --editable ., \
	    $(BIN)/python setup.py --quiet build_ext --inplace)
	touch $@

# Installs the tools for testing and linting.
.venv/installed-dev: pyproject.toml | .venv/installed
	$(INSTALL) --group dev
	touch $@

# Installs the tools that build and check wheels for other systems.
.venv/installed-platforms: pyproject.toml | .venv/installed-dev
	$(INSTALL) --group platforms
	touch $@

# Creates a virtual environment for Windows, with the tools for testing.
build/windows/installed-test: pyproject.toml | .venv/installed-platforms
	platforms/fetch-conda-python win-64 build/windows/python
	$(WINE) build/windows/python/python.exe -m venv --upgrade-deps build/windows/venv
	$(WINDOWS_PYTHON) -m pip install --quiet --group test
	touch $@
