"""A Gazebo Classic server that ends with the process that started it, even one that is killed."""

import os
import shlex
import socket
import subprocess
import tempfile
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from xml.etree.ElementTree import Element

from garage_fleet.model.errors import GarageError
from garage_fleet.sim.gazebo.installation import Installation
from garage_fleet.sim.gazebo.sdf import add, add_values, document

_ANSWER_TIMEOUT = 120.0  # Seconds for an answer. The first waits for the world to load.


class Server:
    """Runs `world` under the plugin of lockstep.cc, which describes the lines they exchange.

    `grip` is the most that a shuttle's drive accelerates it, in metres a second squared.
    """

    def __init__(self, world: Element, *, grip: float) -> None:
        installation = Installation.find()
        library = installation.inside(installation.plugin())
        self.address = os.environ.get("GAZEBO_MASTER_URI") or f"http://127.0.0.1:{_free_port()}"
        """What a viewer needs as its GAZEBO_MASTER_URI."""
        with ExitStack() as stack, installation.scratch() as scratch:
            self._log = stack.enter_context(tempfile.TemporaryFile())
            self._socket, theirs = map(stack.enter_context, socket.socketpair())
            self._socket.settimeout(_ANSWER_TIMEOUT)
            self._answers = stack.enter_context(self._socket.makefile(encoding="utf-8"))
            plugin = add(world, "plugin", name="lockstep", filename=library)
            add_values(plugin, socket=theirs.fileno(), grip=grip)
            path = Path(scratch, "garage.world")
            path.write_text(document(world), encoding="utf-8")
            self._process = self._start(installation, path, theirs)
            stack.callback(self._end)
            theirs.close()
            self.exchange(["step 1"])
            self._resources = stack.pop_all()

    def exchange(self, lines: Iterable[str]) -> list[list[str]]:
        """Send lines that end in a step, and return the words of each line of the answer."""
        answer: list[list[str]] = []
        try:
            self._socket.sendall("".join(f"{line}\n" for line in lines).encode())
            for line in self._answers:
                if line == "done\n":
                    return answer
                answer.append(line.split())
        except TimeoutError as error:
            raise self._failure(f"has not answered for {_ANSWER_TIMEOUT:g} s") from error
        except OSError as error:
            raise self._failure("has ended") from error
        raise self._failure("has ended")

    def close(self) -> None:
        self._resources.close()

    def _start(
        self, installation: Installation, world: Path, theirs: socket.socket
    ) -> subprocess.Popen[bytes]:
        settings = {
            "GAZEBO_MASTER_URI": self.address,
            "GAZEBO_MODEL_DATABASE_URI": "",
            # Otherwise each run leaves logs in ~/.gazebo.
            "HOME": installation.inside(world.parent),
        }
        script = f"exec gzserver --verbose {shlex.quote(installation.inside(world))}"
        return subprocess.Popen(
            installation.command(script),
            env=installation.environment() | settings,
            stdin=subprocess.DEVNULL,
            stdout=self._log,
            stderr=self._log,
            pass_fds=[theirs.fileno()],
            start_new_session=True,  # Ctrl-C is for its client, which has shuttles to stop first.
        )

    def _end(self) -> None:
        self._process.kill()
        self._process.wait()

    def _failure(self, what: str) -> GarageError:
        self._log.seek(0)
        said = self._log.read().decode(errors="replace").strip().splitlines()[-8:]
        return GarageError("\n".join([f"Gazebo at {self.address} {what}; it last said:", *said]))


def _free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])
