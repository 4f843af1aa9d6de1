"""What is wrong with a set-up of real shuttles. It only listens, but for `trial`."""
