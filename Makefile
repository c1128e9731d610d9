PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

# A strict editable install links file by file, so it is redone when the list of files changes.
FOLDERS := api dsl compiler runtime aircraft_models report cli
FILES := $(firstword $(shell find $(FOLDERS) -type f -not -path '*/__pycache__/*' | sort | cksum))
INSTALL = $(BIN)/pip install --quiet --config-settings editable_mode=strict --editable

.PHONY: demo test lint clean

demo: $(VENV)/core-$(FILES)
	$(BIN)/loadlang plan a330-200f examples/demo.csv --report build/demo.html
	@echo "The printable report is in build/demo.html."

test: $(VENV)/test-$(FILES)
	$(BIN)/pytest --numprocesses auto --quiet

lint: $(VENV)/lint-$(FILES)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy -p loadlang
	$(BIN)/lint-imports

clean:
	rm -rf $(VENV) build *.egg-info

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/core-$(FILES): EXTRAS :=
$(VENV)/test-$(FILES): EXTRAS := [test]
$(VENV)/lint-$(FILES): EXTRAS := [test,lint]
$(VENV)/%-$(FILES): pyproject.toml | $(BIN)/pip
	@$(BIN)/python -c 'import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 14))' || \
		{ echo "loadlang needs Python 3.11 to 3.13: make clean, then make PYTHON=python3.13"; exit 1; }
	$(INSTALL) '.$(EXTRAS)'
	$(BIN)/python -m compileall -q build/__editable__*
	@rm -f $(VENV)/$*-* && touch $@
