PYTHON ?= python3
UV := .uv/bin/uv
BIN := .venv/bin

.PHONY: run test lint bench setup

run: setup
	@$(BIN)/pensionmark run

test: setup
	$(BIN)/pytest -n auto --dist loadfile

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

setup: $(UV)
	@$(UV) sync --quiet --locked --inexact --python $(PYTHON)

# uv gets its own environment, so that nothing is installed outside the checkout.
$(UV):
	$(PYTHON) -m venv .uv
	.uv/bin/pip install --quiet uv
