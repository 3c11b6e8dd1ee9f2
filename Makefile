# Each target sets up what it needs in $(VENV). Choose the interpreter with `make PYTHON=python3.13 ...`.
PYTHON ?= python3
VENV ?= .venv
PORT ?= 5006
BIN := $(VENV)/bin
LOWEST := $(VENV)/lowest

.PHONY: serve test browser test-quick test-lowest lint notebooks bench
.PRECIOUS: $(VENV)/.with-%

serve: $(VENV)/.installed
	$(BIN)/panel serve app --address localhost --port $(PORT) --show \
		--allow-websocket-origin localhost:$(PORT) --allow-websocket-origin 127.0.0.1:$(PORT)

test: $(VENV)/.with-test browser
	$(BIN)/python -m pytest -n 2 --dist loadfile --no-loadscope-reorder $(TESTS)

browser: $(VENV)/.with-test
	$(BIN)/python -m tests.chromium

# About a minute: without the browser, the notebooks, the command line, the cluster and the largest searches.
SLOW := app cli layout sweeps test_notebooks.py test_project.py analysis/test_unsafe.py files/test_account.py \
	frequency/test_limit.py frequency/test_optimum.py linalg/test_stiffness.py solvers/test_real_loads.py
test-quick: $(VENV)/.with-test
	$(BIN)/python -m pytest -n 2 -m "not browser" $(addprefix --ignore tests/,$(SLOW))

test-lowest: $(LOWEST)/.installed
	$(LOWEST)/bin/python -m pytest -n 2 --disable-warnings tests/files/test_dxf.py tests/files/test_format_2.py \
		tests/files/test_tables.py tests/test_promises.py \
		tests/layout/test_design.py::test_the_bound_is_tight_for_one_load \
		"tests/app/test_model.py::test_every_example_opens_with_working_settings_in_every_view[paper]"

lint: $(VENV)/.with-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

notebooks: $(VENV)/.with-notebooks
	$(BIN)/jupyter lab notebooks

bench: $(VENV)/.with-bench
	$(BIN)/python -m benchmarks $(PARTS)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

# The oldest Python, and the oldest version of each dependency, that pyproject.toml allows.
$(LOWEST)/.installed: pyproject.toml | $(VENV)/.with-test
	$(BIN)/uv venv --quiet --clear --no-python-downloads --python 3.11 $(LOWEST)
	$(BIN)/uv pip install --quiet --python $(LOWEST) --resolution lowest-direct --editable ".[test-base]"
	touch $@

$(VENV)/.with-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable ".[$*]"
	touch $@ $(VENV)/.installed
