# Each target makes .venv and installs what it needs. README.md has the plain commands.
PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed
# More threads only slow small matrices down, as does handing memory back after each.
TUNED := OPENBLAS_NUM_THREADS=1 MALLOC_MMAP_THRESHOLD_=33554432 \
	MALLOC_TRIM_THRESHOLD_=536870912
# A file stays in one process, since a notebook's cells run in order.
PYTEST := $(TUNED) PYTHONDONTWRITEBYTECODE= $(BIN)/pytest -n auto --dist loadfile \
	--no-loadscope-reorder
NOTEBOOKS ?= $(wildcard lectures/*.ipynb tests/against_quantecon/*.ipynb)

.PHONY: book test quick lint lab assign grade mark pdf bench refresh record clean

book: $(INSTALLED)
	$(TUNED) $(BIN)/jupyter-book build . --warningiserror --keep-going

# The tests of the site look at what `make book` last built, and skip if there is none.
test: lint
	$(PYTEST) --nbval --nbval-current-env

quick: lint
	$(PYTEST) mkstates tests/package tests/released/test_released.py

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-logo
	$(BIN)/mypy

lab: $(INSTALLED)
	$(BIN)/jupyter lab --LabApp.default_url=/lab/tree/lectures

assign: $(INSTALLED)
	$(BIN)/python -m assignments assign

grade: $(INSTALLED)
	$(BIN)/python -m assignments grade $(if $(SUBMISSIONS),"$(SUBMISSIONS)") $(OPTIONS)

mark: $(INSTALLED)
	$(BIN)/python -m assignments mark $(OPTIONS)

pdf: $(INSTALLED)
	$(BIN)/jupyter-book build . --builder pdflatex
	@test -f _build/latex/markov-chains.pdf && echo "Wrote _build/latex/markov-chains.pdf"

bench: $(INSTALLED)
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/models.py

# Store the current outputs in the notebooks, after a change that alters them.
refresh: $(INSTALLED)
	$(BIN)/python book/_ext/refresh.py $(NOTEBOOKS)

# Store what a commit offers, for the tests in tests/released.
record: $(INSTALLED)
	$(BIN)/python tests/released/record.py "$(COMMIT)"

clean:
	rm -rf _build

$(INSTALLED): requirements/*.txt requirements-dev.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements-dev.txt -e .
	touch $@
