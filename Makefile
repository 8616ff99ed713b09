# Every target works in a virtual environment of its own, which it sets up on first use.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
SOURCES := pyproject.toml setup.py $(wildcard mdrs/*.pyx mdrs/*.pxd mdrs/_simd/*)

.PHONY: demo test lint soak bench clean

$(VENV)/built: $(SOURCES)
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

# The packages of an extra, without building the extensions again.
$(VENV)/extra-%: pyproject.toml | $(VENV)/built
	$(BIN)/python tools/requirements.py $* > $@.txt
	$(BIN)/python -m pip install --quiet --requirement $@.txt
	touch $@

demo: $(VENV)/built
	$(BIN)/python examples/roundtrip.py $(if $(FILE),"$$FILE")

test: $(VENV)/built $(VENV)/extra-test
	$(BIN)/python -m pytest -n auto

lint: $(VENV)/built $(VENV)/extra-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint mdrs/*.pyx mdrs/*.pxd
	$(BIN)/mypy
	$(BIN)/python -m mypy.stubtest $(patsubst mdrs/%.pyx,mdrs.%,$(wildcard mdrs/*.pyx))

soak: $(VENV)/built $(VENV)/extra-test
	$(BIN)/python tests/soak.py

clean:
	rm -rf $(VENV) build dist *.egg-info mdrs/*.so
