# Every target sets up what it needs in .venv, and rebuilds the interfaces when they change.
PYTHON ?= python3
# Many tests wait for a garage on the wall clock, so three at once pay off even on two cores.
PYTEST_ARGS ?= --numprocesses 3 --dist loadfile --no-loadscope-reorder

BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check
# The folders are listed too, so that deleting a file counts as a change.
BUILD_INPUTS := setup.py package.xml CMakeLists.txt
BUILD_INPUTS += $(wildcard ros-wheels/* msg msg/* srv srv/* action action/*)
# The tests of the code that uses Click, Rich, Matplotlib and Pillow; then aiohttp, PyYAML, and NumPy
# with SciPy. Of the commands, those that start a garage or read huge inputs are left out.
OLDEST_TESTS := $(filter-out test/cli/test_up% %/test_demo.py %/test_limits.py %/test_live_commands.py,$(wildcard test/cli/test_*))
OLDEST_TESTS += test/cli/test_limits.py::test_a_long_run_shows_progress_on_standard_error_and_ends_on_ctrl_c
OLDEST_TESTS += test/console/test_api.py test/model/files/test_garage_file.py test/planning/shuffle
# `make test-quick` leaves these out, because each takes several seconds.
SLOW_TESTS := cli/test_bench.py cli/test_limits.py cli/test_without_ros.py test_model_check.py
SLOW_TESTS += experiments/histories/test_history.py planning/ilp planning/wave/test_search.py
SLOW_TESTS += shuttle/localization/test_dead_reckoning.py shuttle/test_base_limits.py
SLOW_TESTS += shuttle/test_driving.py shuttle/test_late_ticks.py traffic/recall/test_handshake.py
SLOW_TESTS += traffic/reports/test_arrival_estimate.py traffic/test_port_safety.py
SLOW_TESTS += traffic/test_serving.py traffic/test_shuffling.py

# A sourced ROS must not mix with the one from wheels, and nothing here may reach the network.
unexport AMENT_PREFIX_PATH CMAKE_PREFIX_PATH LD_LIBRARY_PATH PYTHONPATH RMW_IMPLEMENTATION
unexport _ROS_WHEELS_BOOTSTRAP_COMPLETE
export ROS_AUTOMATIC_DISCOVERY_RANGE := LOCALHOST
export PATH := $(CURDIR)/$(BIN):$(PATH)
# The tests start hundreds of processes. Without cached bytecode, each compiles the package again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: help install demo test test-quick test-oldest test-gazebo model-check lint lint-js docs

help:
	@echo "make demo         run a simulated garage"
	@echo "make install      only set up .venv, with garage-fleet in .venv/bin"
	@echo "make test         run the tests; pass more to pytest in PYTEST_ARGS"
	@echo "make test-quick   run the fast tests of every layer, with no ROS nodes"
	@echo "make test-oldest  run the tests of what uses a library, on its oldest version"
	@echo "make test-gazebo  install Gazebo if need be, and run the scenarios in it"
	@echo "make model-check  search every state of the protocol's model; needs spin"
	@echo "make lint         check the Python code's style, types and layers"
	@echo "make lint-js      check new JavaScript; needs Node.js"
	@echo "make docs         build the manual as a site in build/site, and check its links"

install: .venv/.package

demo: .venv/.package
	$(BIN)/garage-fleet demo

test: .venv/.package .venv/.tools
	$(BIN)/pytest -m "not gazebo" $(PYTEST_ARGS)

test-quick: .venv/.package .venv/.tools
	$(BIN)/pytest --quiet -m "not ros and not gazebo" --numprocesses 2 --dist loadfile \
		$(addprefix --ignore=test/,$(SLOW_TESTS))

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

lint-js: node_modules/.package-lock.json
	node_modules/.bin/eslint --max-warnings 0

docs: .venv-docs/.tools
	.venv-docs/bin/mkdocs build --strict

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

.venv-docs/.tools: requirements-docs.txt
	$(PYTHON) -m venv .venv-docs
	.venv-docs/bin/pip install --quiet --disable-pip-version-check --requirement $<
	@touch $@

node_modules/.package-lock.json: package.json package-lock.json
	npm ci --ignore-scripts
