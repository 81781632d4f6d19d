PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint

# make run ARGS="--port 8600 --no-browser"
run: .venv/has-app
	$(BIN)/cellclust $(ARGS)

# make test ARGS="tests/core -x"
test: .venv/has-dev
	$(BIN)/python -m pytest $(ARGS)

lint: .venv/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/has-app: requirements.txt pyproject.toml | $(BIN)/pip
	@echo "Installing into .venv. The first time, this takes a minute or two."
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/has-dev: requirements.txt pyproject.toml | $(BIN)/pip
	@echo "Installing into .venv. The first time, this takes a minute or two."
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[dev]"
	touch .venv/has-app $@
