"""Gazebo support: the garage as a world, Gazebo Classic in lock step, and the newer Gazebo."""
