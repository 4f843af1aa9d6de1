"""Runs `garage-fleet` within the test's process."""

from typing import NamedTuple

from click.testing import CliRunner

from garage_fleet.cli.main import main


class Result(NamedTuple):
    exit_code: int
    stdout: str
    stderr: str

    @property
    def output(self):
        return self.stdout + self.stderr


def garage_fleet(*arguments):
    """Return the exit status and the output. An unhandled exception is raised in the test."""
    runner = CliRunner()
    runner.mix_stderr = False  # Click 8.1 mixes the streams unless told; later ones keep both.
    result = runner.invoke(main, list(map(str, arguments)), catch_exceptions=False)
    return Result(result.exit_code, result.stdout, result.stderr)


def figures(result):
    """Return, by name, the figures that a successful command printed."""
    assert result.exit_code == 0, result.output
    lines = (line.partition("  ") for line in result.stdout.splitlines())
    return {name: value.strip() for name, _, value in lines}
