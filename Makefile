# Every target sets up what it needs in .venv, and rebuilds the interfaces when they change.
PYTHON ?= python3
# Many tests wait for a garage on the wall clock, so three at once pay off even on two cores.
PYTEST_ARGS ?= --numprocesses 3 --dist loadfile

BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check
# The folders are listed too, so that deleting a file counts as a change.
BUILD_INPUTS := setup.py package.xml CMakeLists.txt $(wildcard msg msg/* srv srv/* action action/*)

# A sourced ROS must not mix with the one from wheels, and nothing here may reach the network.
unexport AMENT_PREFIX_PATH CMAKE_PREFIX_PATH LD_LIBRARY_PATH PYTHONPATH RMW_IMPLEMENTATION
unexport _ROS_WHEELS_BOOTSTRAP_COMPLETE
export ROS_AUTOMATIC_DISCOVERY_RANGE := LOCALHOST
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: help install demo test test-gazebo lint

help:
	@echo "make demo         run a simulated garage"
	@echo "make install      only set up .venv, with garage-fleet in .venv/bin"
	@echo "make test         run the tests; pass more to pytest in PYTEST_ARGS"
	@echo "make test-gazebo  install Gazebo if need be, and run the scenarios in it"
	@echo "make lint         check style, types and layers"

install: .venv/.package

demo: .venv/.package
	$(BIN)/garage-fleet demo

test: .venv/.package .venv/.tools
	$(BIN)/pytest -m "not gazebo" $(PYTEST_ARGS)

test-gazebo: .venv/.package .venv/.tools
	scripts/test-gazebo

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
