"""`python -m garage_fleet` is `garage-fleet`."""

from garage_fleet.cli.main import main

if __name__ == "__main__":
    main(prog_name="garage-fleet")
