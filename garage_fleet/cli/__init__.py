"""The `garage-fleet` program, one command a file."""
