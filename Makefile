PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# For an Icarus that set-up unpacked into the environment
export PATH := $(PATH):$(abspath $(BIN))
# For the long runs in Icarus. `make test` uses the simulator as users have it.
QUICK_VVP := scripts/quick_vvp/run

.PHONY: demo test test-ci test-long lint bench mutation vectors clean set-up

demo: $(VENV)/.base | set-up
	@$(BIN)/dopplerfx demo

test: $(VENV)/.dev | set-up
	$(BIN)/pytest -n auto --dist worksteal

test-ci: $(VENV)/.dev | set-up
	$(QUICK_VVP) $(BIN)/pytest -n auto --dist worksteal -m ci

test-long: $(VENV)/.dev | set-up
	$(BIN)/pytest -n auto --dist worksteal -m long

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/python scripts/lint_rtl.py

bench: $(VENV)/.dev | set-up
	$(BIN)/python scripts/bench/run.py
	$(BIN)/python scripts/bench/c_speed.py

# Each part takes long, so a part that fails does not keep the next from running.
mutation: $(VENV)/.dev | set-up
	failed=0; \
	$(BIN)/python scripts/seed_slips.py || failed=1; \
	$(QUICK_VVP) $(BIN)/python scripts/mutate.py --sample 10 --seed 2 --vectors || failed=1; \
	$(QUICK_VVP) $(BIN)/python scripts/mutate.py --sample 6 --seed 2 || failed=1; \
	exit $$failed

# Only after a deliberate change of the arithmetic, with ARITHMETIC_REVISION raised.
vectors: $(VENV)/.base
	$(BIN)/python scripts/remake_vectors.py

clean:
	rm -rf build dist

set-up:
	@scripts/set-up "$(PYTHON)" "$(VENV)"

$(VENV)/.base: pyproject.toml | set-up
	@echo "Installing dopplerfx into $(VENV)"
	@$(BIN)/pip install --quiet --editable .
	@touch $@

$(VENV)/.dev: pyproject.toml | set-up
	@echo "Installing dopplerfx and its test tools into $(VENV)"
	@scripts/set-up "$(PYTHON)" "$(VENV)" g++
	@$(BIN)/pip install --quiet --editable ".[dev]"
	@touch $@ $(VENV)/.base
