"""Finds Gazebo Classic, on this system or in a chroot, and builds the plugin against it."""

import hashlib
import os
import shlex
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from garage_fleet.model.errors import GarageError

ROOT_VARIABLE = "GARAGE_FLEET_GAZEBO_ROOT"

_SOURCE = Path(__file__).with_name("lockstep.cc")


@dataclass(frozen=True)
class Installation:
    root: Path
    """The directory that is / to Gazebo."""
    workspace: Path
    """A directory within `root` that both sides may write to."""

    @classmethod
    def find(cls) -> "Installation":
        """Prefer the chroot that the environment names, then the system's, then our own chroot."""
        cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "garage_fleet"
        named = os.environ.get(ROOT_VARIABLE)
        if not named and shutil.which("gzserver"):
            return cls(Path("/"), cache.resolve() / "gazebo-plugin")
        root = Path(named or cache / "gazebo-classic").resolve()
        if not (root / "usr/bin/gzserver").exists():
            raise GarageError(
                f"Gazebo Classic is not in {root}{'' if named else ', nor on the PATH'}; "
                "`make test-gazebo` installs it, or use the built-in simulator"
            )
        return cls(root, root / "var/cache/garage_fleet")

    def inside(self, path: Path) -> str:
        """Return the name by which Gazebo knows a path."""
        return str("/" / path.relative_to(self.root))

    def command(self, script: str) -> list[str]:
        """Return the command that runs a line of shell where Gazebo is."""
        shell = ["sh", "-c", script]
        if self.root == Path("/"):
            return shell
        as_root = ["--map-root-user"] if os.geteuid() else []
        return ["unshare", *as_root, f"--root={self.root}", "--", *shell]

    def environment(self) -> dict[str, str]:
        """Return variables under which Gazebo stays off the network, as far as it can be told."""
        own = dict(os.environ)
        if self.root != Path("/"):  # This system's library paths would be wrong in there.
            own = {"PATH": "/usr/bin:/bin", "HOME": self.inside(self.workspace)}
        return {"GAZEBO_IP": "127.0.0.1", "IGN_IP": "127.0.0.1", **own}

    def scratch(self) -> tempfile.TemporaryDirectory[str]:
        try:
            self.workspace.mkdir(parents=True, exist_ok=True)
            return tempfile.TemporaryDirectory(dir=self.workspace)
        except OSError as error:
            raise GarageError(f"{self.workspace}: {error.strerror}; make it writable") from error

    def plugin(self) -> Path:
        """Return the plugin, built anew only if its source or Gazebo's version has changed."""
        version = self._run("pkg-config --modversion gazebo")
        digest = hashlib.sha256(version.encode() + _SOURCE.read_bytes()).hexdigest()
        library = self.workspace / f"liblockstep-{digest[:16]}.so"
        if not library.exists():
            with self.scratch() as scratch:
                shutil.copy(_SOURCE, scratch)
                self._run(
                    f"cd {shlex.quote(self.inside(Path(scratch)))} && g++ -std=c++17 -O1 -shared "
                    f"-fPIC {_SOURCE.name} -o built.so $(pkg-config --cflags --libs gazebo)"
                )
                Path(scratch, "built.so").replace(library)
        return library

    def _run(self, script: str) -> str:
        done = subprocess.run(
            self.command(script), env=self.environment(), capture_output=True, text=True
        )
        if done.returncode:
            raise GarageError(
                "the plugin for Gazebo Classic 11 cannot be built; it needs g++, pkg-config and "
                f"libgazebo-dev, and a chroot needs root or user namespaces:\n{done.stderr[-2000:]}"
            )
        return done.stdout
