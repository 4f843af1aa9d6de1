"""Shows what a caller should know about a call that the garage accepted."""

import click


def warn(*warnings: str) -> None:
    """Print each one that is not empty on standard error."""
    for warning in filter(None, warnings):
        click.echo(f"Warning: {warning}", err=True)
