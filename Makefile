# Every target sets up what it needs: a virtual environment and the compiled engine.
PYTHON ?= python3
BIN := .venv/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)
ENGINE_SOURCES := $(shell find cstlm -name '*.pyx' -o -name '*.pxd' -o -name '*.h')
CYTHON_SOURCES := $(filter-out %.h,$(ENGINE_SOURCES))
INSTALL := $(BIN)/python -m pip install --quiet --no-build-isolation

.PHONY: explore test test-with test-checked test-peers fuzz lint bench screenshots clean

explore: .venv/installed  ## make explore ARGS="corpus.txt --order 5"
	$(BIN)/cstlm-explore $(ARGS)

test: .venv/installed-dev
	$(BIN)/pytest -q -n auto $(ARGS)

# The engine's tests again, on a second copy that is compiled with bounds checks.
test-checked: .venv/installed-dev
	CSTLM_CHECKED=1 $(INSTALL) --no-deps --upgrade --target build/checked/site .
	CSTLM_CHECKED=1 PYTHONPATH=$(CURDIR)/build/checked/site $(BIN)/pytest -q -n auto $(ARGS)

# The quick tests, on a copy installed afresh:
#     make test-with OTHER_PYTHON=python3.13 PINS='numpy==2.1.0'
# They run from another folder, where a subprocess cannot import the checkout by mistake.
SLOW_TESTS := tests/fuzz tests/peers \
    $(filter-out %/test_app.py %/test_command.py,$(wildcard tests/tui/test_*.py))
OTHER_PYTHON ?= $(PYTHON)
OTHER_BIN := $(CURDIR)/build/other-python/bin
test-with: .venv/created
	$(OTHER_PYTHON) -m venv --clear --without-pip build/other-python
	$(BIN)/python -m pip --python $(OTHER_BIN)/python install --quiet --group test . $(PINS)
	$(OTHER_BIN)/python -c 'import sys, numpy; print(sys.version, "with numpy", numpy.__version__)'
	cd $(OTHER_BIN)/.. && bin/pytest -q -n auto ../../tests $(SLOW_TESTS:%=--ignore ../../%) $(ARGS)

# With KenLM, pyctcdecode, Dask and Chromium, and installed afresh. .ci/run lists its Debian packages.
test-peers: .venv/installed-dev
	$(INSTALL) --group peers
	$(BIN)/pytest -q tests/peers/test_*.py $(ARGS)

# Under AddressSanitizer. For a long run: make fuzz FUZZ_ROUNDS=20000 FUZZ_SEED=7
FUZZ_ROUNDS ?= 600
fuzz: .venv/installed-dev
	CSTLM_SANITIZED=1 $(INSTALL) --no-deps --upgrade --target build/sanitized/site .
	FUZZ_ROUNDS=$(FUZZ_ROUNDS) PYTHONPATH=$(CURDIR)/build/sanitized/site PYTHONMALLOC=malloc \
	    LD_PRELOAD="$$($(CC) -print-file-name=libasan.so) $$($(CC) -print-file-name=libstdc++.so)" \
	    ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 \
	    $(BIN)/pytest -q --capture=sys --timeout 0 tests/fuzz $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint $(CYTHON_SOURCES)
	$(BIN)/mypy cstlm tui
	$(BIN)/lint-imports

bench: .venv/installed
	$(INSTALL) --group bench
	$(BIN)/python benchmarks/run.py $(ARGS)

screenshots: .venv/installed
	$(BIN)/python docs/screenshots.py

clean:
	rm -rf .venv build dist *.egg-info
	find cstlm -name '*.so' -delete

.venv/created:
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --upgrade 'pip>=25.1' 'setuptools>=77' 'Cython>=3.1'
	touch $@

.venv/installed: .venv/created pyproject.toml setup.py $(ENGINE_SOURCES)
	@echo "Compiling the engine. The first time, this takes a minute or two."
	$(INSTALL) --editable .
	touch $@

.venv/installed-dev: .venv/installed
	$(INSTALL) --group dev
	touch $@
