"""A released import path. The code is in `garage_fleet.model.files.plan_file`."""

from garage_fleet.model.files.plan_file import dump_tracks, load_plan, parse_plan, tracks_of

__all__ = ["dump_tracks", "load_plan", "parse_plan", "tracks_of"]
