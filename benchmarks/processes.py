"""The time and memory of one gtauto command, in a new process with its start-up. Linux only."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass

GTAUTO = [sys.executable, "-m", "gtauto"]


@dataclass(frozen=True)
class Cost:
    wall_s: float
    cpu_s: float
    memory_mib: float

    def __str__(self) -> str:
        return f"{self.wall_s:5.2f} s, {self.cpu_s:5.2f} s of CPU, {self.memory_mib:4.0f} MiB"


def cost_of(*arguments: object) -> Cost:
    started = time.perf_counter()
    process = subprocess.Popen([*GTAUTO, *map(str, arguments)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"gtauto {arguments[0]} failed")
    wall_s = time.perf_counter() - started
    return Cost(wall_s, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)
