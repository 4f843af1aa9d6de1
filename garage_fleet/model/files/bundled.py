"""Finds the garage files that come with the package, however it was installed."""

from pathlib import Path

from garage_fleet.model.errors import GarageError

BUNDLED_GARAGES = ("paper", "testbed")


def bundled_config(name: str) -> Path:
    """Return the path of config/<name>.yaml."""
    packages = Path(__file__).resolve().parents[3]
    # pip and colcon both put share/ under the prefix, some folders above the Python packages.
    installed = [prefix / "share" / "garage_fleet" for prefix in (packages, *packages.parents)]
    checkout = [packages] if (packages / "package.xml").is_file() else []
    for folder in (*checkout, *installed):
        if (path := folder / "config" / f"{name}.yaml").is_file():
            return path
    raise GarageError(f"config/{name}.yaml is not installed; reinstall garage_fleet")


def garage_path(file: str | Path) -> Path:
    """Return the file, or if there is none of that name, the bundled garage: paper or testbed."""
    if str(file) in BUNDLED_GARAGES and not Path(file).is_file():
        return bundled_config(str(file))
    return Path(file)
