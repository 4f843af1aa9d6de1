# Every target sets up what it needs in .venv, and rebuilds the interfaces when they change.
PYTHON ?= python3
# Many tests wait for a garage on the wall clock, so three at once pay off even on two cores.
PYTEST_ARGS ?= --numprocesses 3 --dist loadfile

BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check
# The folders are listed too, so that deleting a file counts as a change.
BUILD_INPUTS := setup.py package.xml CMakeLists.txt
BUILD_INPUTS += $(wildcard ros-wheels/* msg msg/* srv srv/* action action/*)
# The users of Click, Rich, Matplotlib and Pillow; then of aiohttp, PyYAML, and NumPy with SciPy.
# The commands that start a garage are left out, for they take minutes.
OLDEST_TESTS := $(filter-out test/cli/test_up% %/test_demo.py %/test_live_commands.py,$(wildcard test/cli/test_*))
OLDEST_TESTS += test/console/test_api.py test/model/files/test_garage_file.py test/planning/shuffle

# A sourced ROS must not mix with the one from wheels, and nothing here may reach the network.
unexport AMENT_PREFIX_PATH CMAKE_PREFIX_PATH LD_LIBRARY_PATH PYTHONPATH RMW_IMPLEMENTATION
unexport _ROS_WHEELS_BOOTSTRAP_COMPLETE
export ROS_AUTOMATIC_DISCOVERY_RANGE := LOCALHOST
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: help install demo test test-oldest test-gazebo model-check lint

help:
	@echo "make demo         run a simulated garage"
	@echo "make install      only set up .venv, with garage-fleet in .venv/bin"
	@echo "make test         run the tests; pass more to pytest in PYTEST_ARGS"
	@echo "make test-oldest  run the tests of what uses a library, on its oldest version"
	@echo "make test-gazebo  install Gazebo if need be, and run the scenarios in it"
	@echo "make model-check  search every state of the protocol's model; needs spin"
	@echo "make lint         check style, types and layers"

install: .venv/.package

demo: .venv/.package
	$(BIN)/garage-fleet demo

test: .venv/.package .venv/.tools
	$(BIN)/pytest -m "not gazebo" $(PYTEST_ARGS)

test-oldest: .venv/.package .venv/.tools .venv/.oldest
	PYTHONPATH=$(CURDIR)/.venv/oldest $(BIN)/python -m pytest $(PYTEST_ARGS) $(OLDEST_TESTS)

test-gazebo: .venv/.package .venv/.tools
	scripts/test-gazebo

model-check:
	$(PYTHON) verification/check.py

lint: .venv/.package .venv/.tools
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/.package: $(BUILD_INPUTS) | $(BIN)/pip
	@echo "Installing garage_fleet and building its interfaces. This takes a few minutes."
	$(INSTALL) --editable ".[ilp]"
	@touch $@

.venv/.tools: requirements-dev.txt | .venv/.package
	$(INSTALL) --requirement $<
	@touch $@

.venv/.oldest: requirements-oldest.txt | .venv/.package
	rm -rf .venv/oldest
	$(INSTALL) --no-warn-conflicts --target .venv/oldest --requirement $<
	@touch $@
