"""Runs `garage-fleet` within the test's process."""

from click.testing import CliRunner

from garage_fleet.cli.main import main


def garage_fleet(*arguments):
    """Return Click's result. An error that would end in a traceback is raised."""
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def figures(result):
    """Return, by name, the figures that a successful command printed."""
    assert result.exit_code == 0, result.output
    lines = (line.partition("  ") for line in result.stdout.splitlines())
    return {name: value.strip() for name, _, value in lines}
