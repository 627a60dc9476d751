"""`sdop run`, as a user starts it."""

import json
import re
import subprocess
import sys
from pathlib import Path

import yaml

from support.waiting import wait_until


class Run:
    def __init__(self, folder, scenario, *flags, **popen_options):
        if isinstance(scenario, dict):
            (folder / "fleet.yaml").write_text(yaml.safe_dump(scenario))
            scenario = folder / "fleet.yaml"
        self.out = folder / "run"
        self._log = folder / "log.txt"
        command = ["-m", "sdop_ros", "run", str(scenario), "--json", "--out", str(self.out), *flags]
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                [sys.executable, *command], stdout=subprocess.PIPE, stderr=log, **popen_options
            )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.terminate()
        self.process.wait()
        self.process.stdout.close()

    @property
    def log(self):
        return self._log.read_text()

    @property
    def domain(self):
        return int(wait_until(lambda: re.search(r"ROS_DOMAIN_ID=(\d+)", self.log))[1])

    def result(self):
        return json.loads(self.process.communicate(timeout=1500)[0])

    def wait_until_under_way(self):
        saved = self.out / "result.json"
        wait_until(lambda: saved.exists() and json.loads(saved.read_text())["time"] > 0)

    def children(self):
        """Their command lines, by process id."""
        parent = f"PPid:\t{self.process.pid}\n"
        pids = [int(path.name) for path in Path("/proc").glob("[0-9]*")]
        return {
            pid: read_proc(pid, "cmdline") for pid in pids if parent in read_proc(pid, "status")
        }


def read_proc(pid, name):
    try:
        return Path(f"/proc/{pid}/{name}").read_text(errors="replace")
    except OSError:
        return ""


def is_alive(pid):
    return bool(read_proc(pid, "cmdline"))
