# Each target sets up what it needs in a virtual environment of its own.
PYTHON ?= python3
VENV ?= .venv
INSTALL ?= --editable .
BIN := $(VENV)/bin

.PHONY: demo test lint bench clean

demo: $(VENV)/.built
	$(BIN)/nearsum demo

# Each core runs a pytest worker, so BLAS threads would only fight them.
test: $(VENV)/.extra-test
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --dist loadgroup

lint: $(VENV)/.extra-lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

# make bench ARGS="exact --write"
bench: $(VENV)/.extra-bench
	$(BIN)/python -m benchmarks $(ARGS)

clean:
	rm -rf $(VENV) build dist

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.built: pyproject.toml CMakeLists.txt $(shell find native -type f) | $(BIN)/python
	@echo "Building nearsum, which takes about a minute"
	$(BIN)/pip install --quiet $(INSTALL)
	@touch $@

# An extra's packages are named directly, because `pip install .[extra]` would compile again.
# An old pip spends minutes looking for a boto3 that suits both s3fs and moto.
$(VENV)/.extra-%: $(VENV)/.built
	$(BIN)/python .ci/requirements.py $* > $@.txt
	$(BIN)/pip install --quiet "pip>=26"
	$(BIN)/pip install --quiet --no-compile --requirement $@.txt
	@touch $@
