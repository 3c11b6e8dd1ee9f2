# Each target sets up what it needs in $(VENV). Choose the interpreter with `make PYTHON=python3.13 ...`.
PYTHON ?= python3
VENV ?= .venv
PORT ?= 5006
BIN := $(VENV)/bin

.PHONY: serve test lint notebooks bench
.PRECIOUS: $(VENV)/.with-%

serve: $(VENV)/.installed
	$(BIN)/panel serve app --address localhost --port $(PORT) --show \
		--allow-websocket-origin localhost:$(PORT) --allow-websocket-origin 127.0.0.1:$(PORT)

test: $(VENV)/.with-test
	$(BIN)/python -m pytest -n 2 --dist loadfile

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

$(VENV)/.with-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@ $(VENV)/.installed
