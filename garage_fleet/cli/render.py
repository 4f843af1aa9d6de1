"""`garage-fleet render`."""

from pathlib import Path

import click

from garage_fleet.cli._options import (
    file_argument,
    finite,
    out_option,
    read_garage,
    refuse_to_replace,
)
from garage_fleet.cli._progress import showing_progress
from garage_fleet.experiments.animation.scene import Scene
from garage_fleet.model.errors import InputError, InvalidPlanError
from garage_fleet.model.files.plan_check import audit
from garage_fleet.model.files.plan_file import load_plan
from garage_fleet.model.files.storage import replacing, write_text
from garage_fleet.model.limits import MAX_RENDERED_MOVES
from garage_fleet.model.plurals import counted


@click.command()
@file_argument
@click.argument("plan", type=click.Path(path_type=Path))
@click.option(
    "--speed",
    type=click.FloatRange(0.1, 10_000),
    callback=finite,
    metavar="X",
    help="Steps a second.  [default: 3, or enough to finish in 30 s]",
)
@out_option
def render(file: str, plan: Path, speed: float | None, out: Path | None) -> None:
    """Turn a plan or a trace into an animation.

    --out ends in .gif, or in .svg, which any browser plays and which stays smooth and sharp for
    long plans and large floors. By default it is the plan's name with .gif. A plan that breaks
    the rules is drawn too, with a warning.
    """
    from garage_fleet.experiments.animation import gif, svg

    with showing_progress(f"reading {plan}"):
        tracks = load_plan(plan, MAX_RENDERED_MOVES)
    garage = read_garage(file)
    out = out or plan.with_suffix(".gif")
    if out.suffix.lower() not in (".gif", ".svg"):
        raise InputError(f"{out}: the name of an animation must end in .gif or .svg")
    refuse_to_replace(out, plan, "plan")
    try:
        with showing_progress("rendering"):
            scene = Scene.of(garage, tracks)
    except InvalidPlanError as error:
        raise InvalidPlanError(f"{plan}: {error}") from None
    try:
        with showing_progress("validating"):
            audit(garage, tracks)
    except InvalidPlanError as error:
        click.echo(f"Warning: {plan}: {error}", err=True)
    speed = speed or max(3, scene.steps / 30)
    with showing_progress(f"drawing {out}"):
        if out.suffix.lower() == ".svg":
            write_text(out, svg.animate(scene, speed))
        else:
            with replacing(out) as draft:
                gif.save(draft, scene, speed)
    click.echo(f"Wrote {out}: {counted(scene.steps, 'step')}, {speed:.3g} a second.")
