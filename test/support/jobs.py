"""Jobs for a worker process, which must be able to import them."""

import os
import time
from dataclasses import dataclass


@dataclass
class Job:
    """Its outcome is the id of the process that ran it, or why it failed."""

    mishap: str = ""

    def run(self):
        if self.mishap == "dies":
            os._exit(1)
        if self.mishap == "hangs":
            time.sleep(3600)
        if self.mishap == "raises":
            raise ValueError("a defect")
        return os.getpid()

    def failed(self, why):
        return why
