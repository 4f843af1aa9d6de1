name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  wheels:
    name: All checks, with ROS from wheels
    runs-on: ubuntu-24.04
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          # The last version becomes python3. The check on PuLP 4 needs python3.12.
          python-version: |
            3.12
            3.11
      - uses: actions/setup-node@v5
        with:
          node-version: 22
      - run: .ci/run

  jazzy:
    name: colcon build and launch tests, on ROS 2 Jazzy
    runs-on: ubuntu-24.04
    container: ros:jazzy
    timeout-minutes: 40
    defaults:
      run:
        shell: bash
    env:
      DEBIAN_FRONTEND: noninteractive
      ROS_AUTOMATIC_DISCOVERY_RANGE: LOCALHOST
    steps:
      - uses: actions/checkout@v5
        with:
          path: src/garage_fleet
      - name: Install the dependencies in package.xml
        run: |
          source /opt/ros/jazzy/setup.bash
          apt-get update
          rosdep update --rosdistro jazzy
          rosdep install --from-paths src --ignore-src --rosdistro jazzy -y
      - name: Build
        run: |
          source /opt/ros/jazzy/setup.bash
          colcon build --packages-select garage_fleet --event-handlers console_direct+
      - name: Run the launch tests
        run: |
          source install/setup.bash
          # If one of these were missing, the tests would skip and the job would still pass.
          python3 -c "import launch_pytest, garage_fleet.ros.client"
          python3 -m pytest -m "not gazebo" src/garage_fleet/test/launch_files \
            src/garage_fleet/test/released/test_surface.py
