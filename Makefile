PYTHON ?= python3
BIN := .venv/bin
INSTALL := -m pip install --quiet --disable-pip-version-check
IS_NEW_ENOUGH := -c 'import sys; sys.exit(sys.version_info < (3, 11))'

.PHONY: run test test-quick test-js lint lint-js test-lowest check-platforms check-dockerfile environment dev-environment

# make run ARGS="--port 8600 --no-browser"
run: environment
	@$(MAKE) --silent --no-print-directory .venv/has-app
	$(BIN)/cellclust $(ARGS)

# make test ARGS="tests/core -x"
test: dev-environment
	$(BIN)/python -m pytest --numprocesses=auto --maxprocesses=4 --dist=worksteal $(ARGS)

# Without a browser, and without the tests that start other processes or take seconds.
test-quick:
	@$(MAKE) --no-print-directory test ARGS='--ignore=tests/pages -m "not slow" $(ARGS)'

lint: dev-environment
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy

# These two need Node.js.
test-js:
	node --test tests/web/*.test.js

lint-js:
	npm ci --no-audit --no-fund
	npm run lint

# The library and the command line, on the oldest versions that requirements.txt allows.
test-lowest: environment
	$(BIN)/python -m venv .venv/lowest
	sed -E 's/>=([^,]*).*/==\1/' requirements.txt > .venv/lowest/versions.txt
	.venv/lowest/bin/python $(INSTALL) --constraint .venv/lowest/versions.txt --editable ".[test]"
	NUMBA_CACHE_DIR="$(CURDIR)/.venv/lowest/compiled" .venv/lowest/bin/python -m pytest \
		--numprocesses=auto --maxprocesses=4 --dist=worksteal tests/core tests/app/cli tests/test_library.py $(ARGS)

# These two download packages, so they are not part of CI. docs/hosting.md says what they show.
check-platforms: dev-environment
	$(BIN)/python checks/platforms.py $(ARGS)

check-dockerfile: dev-environment
	$(BIN)/python checks/dockerfile.py $(ARGS)

# An environment that is half made, or whose Python is too old or gone, is made again.
environment:
	@if ! { [ -e $(BIN)/pip ] && $(BIN)/python $(IS_NEW_ENOUGH); } 2>/dev/null; then \
		$(PYTHON) $(IS_NEW_ENOUGH) 2>/dev/null || { \
			echo "Cellclust needs Python 3.11 or later, but $(PYTHON) is $$($(PYTHON) -V 2>&1 | grep '^Python' || echo missing)." >&2; \
			echo "Name a newer one, as in: make $(MAKECMDGOALS) PYTHON=python3.12" >&2; \
			exit 1; }; \
		$(PYTHON) -m venv --clear .venv; \
	fi

dev-environment: environment
	@$(MAKE) --silent --no-print-directory .venv/has-dev

.venv/has-app: requirements.txt pyproject.toml
	@echo "Installing into .venv. The first time, this takes a minute or two."
	$(BIN)/python $(INSTALL) --editable .
	touch $@

.venv/has-dev: requirements.txt pyproject.toml
	@echo "Installing into .venv. The first time, this takes a minute or two."
	$(BIN)/python $(INSTALL) --editable ".[dev]"
	touch .venv/has-app $@
