"""Where a shuttle is, from its odometry, its map poses and its commands."""
