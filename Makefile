PYTHON ?= python3
BIN := .venv/bin

# Or else every command that is timed would compile our source, which an installed copy never does.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-slow lint bench

demo: .venv/installed
	$(BIN)/pyranometer demo --out demo

test: .venv/installed-test
	$(BIN)/python -m pytest -n auto -m "not slow"

test-slow: .venv/installed-test
	$(BIN)/python -m pytest -n auto -m slow

lint: .venv/installed-lint .venv/pico-stubs
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --config-file firmware/mypy.ini
	$(BIN)/lint-imports

bench: .venv/installed-test .venv/installed-bench
	cd tests && ../$(BIN)/python -m benchmarks $(ONLY)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@

# Kept apart, because they redefine the standard library.
.venv/pico-stubs: | $(BIN)/python
	$(BIN)/python -m pip install --quiet --target $@ "micropython-rp2-rpi-pico-stubs==1.26.*"
