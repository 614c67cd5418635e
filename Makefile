PYTHON ?= python3
PENSIONMARK_REAL_DATA ?= ../shared/data
UV := .uv/bin/uv
BIN := .venv/bin

.PHONY: run test lint docs bench setup wheel

run: GROUPS := --no-dev
run: setup
	@$(BIN)/pensionmark run

test: setup
	$(BIN)/pytest -n auto --dist loadfile

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# A wheel, with the oldest versions that it admits and nothing else, used from an empty folder.
wheel: $(UV)
	rm -rf .scratch/wheel
	$(UV) build --quiet --wheel --out-dir .scratch/wheel
	$(UV) venv --quiet --python $(PYTHON) .scratch/wheel/venv
	$(UV) pip install --quiet --python .scratch/wheel/venv --resolution lowest-direct \
		--requirements pyproject.toml .scratch/wheel/*.whl
	sh tests/installed.sh .scratch/wheel/venv/bin

# The generated files: the data dictionary, and the record of the public interface, which only ever grows.
docs: export PENSIONMARK_HOME := $(CURDIR)/.scratch
docs: setup
	@$(BIN)/pensionmark run >/dev/null
	$(BIN)/python -m warehouse.dictionary .scratch/pensionmark.duckdb >docs/data-dictionary.md
	$(BIN)/python -m tests.support.interface .scratch/pensionmark.duckdb

BENCHMARKS := accuracy planted_faults today.backtest today.census governments valuations \
	extraction_score extraction_damage cohort_accuracy projections.actuaries projections.backtest \
	streams discounting monte_carlo today.speed reform_grid extraction_speed extraction_ocr \
	whole_run release scale many_reports

# Needs the real data in PENSIONMARK_REAL_DATA. A missed target fails it, once all have run.
bench: export PENSIONMARK_HOME := $(CURDIR)/.scratch
bench: setup
	@$(UV) sync --quiet --locked --inexact --group bench
	@$(BIN)/pensionmark run $(addprefix --input $(PENSIONMARK_REAL_DATA)/,inbox more reports/pdf) >/dev/null \
		|| test $$? = 2  # two of the reports have no table to read
	@status=0; for name in $(BENCHMARKS); do \
		printf '\n== %s\n' $$name; $(BIN)/python -m benchmarks.$$name || status=1; \
	done; exit $$status

# Compiling now saves seconds on every command where Python may not write bytecode itself.
setup: $(UV)
	@$(UV) sync --quiet --locked --inexact --compile-bytecode --python $(PYTHON) $(GROUPS)
	@$(BIN)/python -m compileall -q models valuation warehouse pipelines pensionmark

# uv gets its own environment, so that nothing is installed outside the checkout.
$(UV):
	$(PYTHON) -m venv .uv
	.uv/bin/pip install --quiet uv
