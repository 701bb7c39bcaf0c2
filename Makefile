PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed
MODULES := vscode-extension/node_modules/.package-lock.json
LOWEST := build/lowest
LEANING := tests/test_released.py tests/engine/test_contexts.py tests/engine/test_integer_loops.py \
	tests/formats/test_sygus.py tests/learning/test_learner.py tests/server/test_behaviour.py

.PHONY: demo test lint vsix test-editors test-lowest

# Exit status 1 says that a check is violated, which is what examples/bugs is there to show.
demo: $(INSTALLED)
	@printf '\n== An array proof\n'
	$(BIN)/oasis check examples/largest.c
	@printf '\n== An overrun\n'
	$(BIN)/oasis check examples/bugs/overrun.c; test $$? -eq 1
	@printf '\n== A loop that hangs\n'
	$(BIN)/oasis check --checks termination examples/bugs/hang.c; test $$? -eq 1

test: lint
	$(BIN)/python -m compileall -q oasis_engine server grammars
	$(BIN)/pytest -q -n 2

lint: $(INSTALLED) $(MODULES)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	cd vscode-extension && npm run lint

vsix: $(INSTALLED) $(MODULES)
	cd vscode-extension && npm run package

test-editors: $(INSTALLED) $(MODULES)
	tests/editors/install-tools
	$(BIN)/pytest -q tests/editors/test_*.py
	cd vscode-extension && npm run test:editor

# The tests that lean on a dependency, with the lowest version of each that pyproject.toml allows.
test-lowest:
	$(PYTHON) -m venv --clear $(LOWEST)
	$(PYTHON) .ci/lowest-versions.py > $(LOWEST)/versions.txt
	$(LOWEST)/bin/pip install --quiet --constraint $(LOWEST)/versions.txt --editable . hypothesis pytest pytest-lsp
	$(LOWEST)/bin/pytest -q $(LEANING)

$(INSTALLED): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[dev]'
	$(BIN)/python -m compileall -q oasis_engine server grammars
	touch $@

$(MODULES): vscode-extension/package-lock.json
	cd vscode-extension && npm ci --no-audit --no-fund
