# Every target sets up what it needs in .venv. PYTHON must be 3.12 or later.
PYTHON ?= python3
PROFILE ?= robot.toml
BIN := .venv/bin
READY := .venv/ready
TOOLS := .venv/tools-ready
ESP32_STUBS := .venv/esp32-stubs
# Each core has a test of its own, so NumPy's threads would only spin.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --dist loadgroup
# These alone have to cover the decision core. The tests against geometry are too slow for that.
UNIT_TESTS := $(addprefix host_tests/firmware/,base safety control modes test_cycle.py) \
	$(filter-out %_geometry.py,$(wildcard host_tests/firmware/perception/test_*.py)) \
	$(addprefix host_tests/host/profile/,test_car.py test_car_constants.py test_constants.py test_derived.py test_lags.py) \
	$(addprefix host_tests/host/profile/,test_contact_bounds.py test_contact_constants.py)
CAMPAIGN = PYTHONPATH=tools $(BIN)/python -m campaigns.$(1) $(if $(SEED),--seed $(SEED))
PICO_IMAGE := $(CURDIR)/build/RPI_PICO.uf2

# An image from `make pico-image` replaces the download.
ifneq ($(wildcard build/RPI_PICO.uf2),)
export MICROPYTHON_UF2 ?= $(PICO_IMAGE)
endif

.PHONY: pico-image demo docs flash test test-core test-quick lint test-long campaign classifier manoeuvres mutation compare reach search picture screenshots tools cpus ros ros-latency ros-filter-cost

demo: $(READY)
	MPLCONFIGDIR=.venv/matplotlib $(BIN)/standoff demo

docs: $(TOOLS)
	PYTHONPATH=tools $(BIN)/python -m manual
	$(BIN)/mkdocs build

flash: $(READY)
	$(BIN)/standoff flash $(PROFILE) $(if $(PORT),--port $(PORT))

test: tools
	$(MAKE) --no-print-directory --jobs 2 --output-sync lint test-core
	$(BIN)/python -c "from standoff_host.rigs.chip import image; image.find()"
	$(PYTEST) -m "not long" $(addprefix --ignore ,$(UNIT_TESTS))

test-core: $(TOOLS)
	$(PYTEST) $(UNIT_TESTS) --cov

test-quick: $(TOOLS)
	$(PYTEST) -m "not long and not chip and not slow"

lint: $(TOOLS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PYTHONPATH=tools $(BIN)/lint-imports --no-cache
	$(BIN)/mypy
	$(BIN)/mypy --config-file tools/stubs/mypy-esp32.ini

test-long: tools
	$(PYTEST) -m long

campaign: $(TOOLS)
	$(call CAMPAIGN,safety)

classifier manoeuvres mutation compare reach search picture: $(TOOLS)
	$(call CAMPAIGN,$@)

screenshots: $(TOOLS)
	PYTHONPATH=tools $(BIN)/python -m manual.screenshots

tools: $(TOOLS)
	$(BIN)/python -c "from standoff_host.rigs.chip import quick_copy; quick_copy.make()"

pico-image:
	bash tools/standoff_host/rigs/chip/build-pico-image "$(PICO_IMAGE)"

cpus: $(READY)
	$(BIN)/python -c "from standoff_host.rigs.cpus import runner; runner.make()"

ros: $(READY)
	PYTHONPATH=tools $(BIN)/python -c "from campaigns.ros import network; network.build()"

ros-latency: ros
	$(call CAMPAIGN,ros.latency)

ros-filter-cost: ros
	$(call CAMPAIGN,ros.filter_cost)

$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable ".[all]"
	touch $@

# Installs MicroPython's unix port from conda-forge if PATH has micromamba and no micropython.
ifeq ($(shell command -v micropython),)
ifneq ($(shell command -v micromamba),)
$(READY): | $(BIN)/micropython
endif
endif

# The ROS tests run in another virtual environment, and find that MicroPython through PATH.
export PATH := $(PATH):$(CURDIR)/.venv/micropython/bin

# micromamba records each environment under HOME, so HOME is a directory of the checkout.
$(BIN)/micropython:
	HOME="$(CURDIR)/.venv/mamba" micromamba create --quiet --yes --root-prefix "$(CURDIR)/.venv/mamba" \
		--prefix "$(CURDIR)/.venv/micropython" --override-channels --channel conda-forge micropython
	mkdir -p $(BIN)
	ln -sf ../micropython/bin/micropython $@

$(TOOLS): $(READY)
	$(BIN)/pip install --quiet --editable ".[dev]"
	$(BIN)/pip install --quiet --upgrade --target $(ESP32_STUBS) "micropython-esp32-stubs>=1.29,<1.30"
	rm -rf $(ESP32_STUBS)/stdlib $(ESP32_STUBS)/typing*
	touch $@
