PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: all setup test lab site pdf slides refresh exact calibration accuracy floors benchmarks

all: $(READY)  ## run every notebook into build/notebooks and write figures/
	$(BIN)/rmfs reproduce --out build/notebooks --figures figures

setup: $(READY)  ## only install into .venv

test: $(READY)  ## every check
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest -n 2 --dist worksteal
	$(BIN)/pytest -n 2 --dist loadscope -p tests.conftest --nbval --nbval-current-env notebooks

lab: $(READY)  ## open the notebooks in JupyterLab
	$(BIN)/jupyter lab notebooks

site: $(READY)  ## build the book into build/site
	$(BIN)/python -m tools.site

pdf: $(READY)  ## typeset the lessons into build/pdf, with and without solutions
	$(BIN)/python -m tools.typeset pdf

slides: $(READY)  ## a deck for each class of docs/teaching.md, into build/slides
	$(BIN)/python -m tools.typeset slides

refresh: $(READY)  ## after a change: store new outputs in notebooks/ and figures/
	$(BIN)/python -m tools.refresh $(ONLY)

exact: $(READY)  ## solve the paper's cases again, for notebook 09: 20 minutes and 4 GB
	$(BIN)/python -m tools.exact_table

calibration: $(READY)  ## simulate warehouses and fit the refined method's constants
	$(BIN)/python -m tools.random_warehouses calibration
	$(BIN)/python -m tools.calibrate

accuracy: $(READY)  ## simulate the other networks, on which it is judged: 15 minutes
	$(BIN)/python -m tools.random_warehouses accuracy
	$(BIN)/python -m tools.random_networks
	$(BIN)/python -m benchmarks accuracy

floors: $(READY)  ## fit traffic to the runs in RAWSim-O; SAMPLES= names a folder of its layouts
	$(BIN)/python -m tools.calibrate_floors $(SAMPLES)

benchmarks: $(READY)  ## speed and memory beside the peers
	$(BIN)/python -m benchmarks $(ONLY)

$(READY): pyproject.toml requirements.txt
	@$(PYTHON) -c 'import sys; (3, 11) <= sys.version_info[:2] <= (3, 13) or sys.exit("Python 3.11 to 3.13 is needed; try: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	@echo "Installing the pinned packages, which takes a minute or two"
	$(BIN)/python -m pip install --quiet --requirement requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	touch $@
