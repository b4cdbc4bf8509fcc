"""Remove the lock that a killed run left in this folder. `make` does this before each run."""

import subprocess
import sys
from pathlib import Path

import psutil


def snakemake_runs_here() -> bool:
    for process in psutil.process_iter(["cmdline", "cwd"]):
        command, folder = process.info["cmdline"] or [], process.info["cwd"]
        is_snakemake = "snakemake" in (Path(word).stem for word in command[:3])
        # The folder of another user's process cannot be read, so it may be this one.
        if is_snakemake and (folder is None or Path(folder) == Path.cwd()):
            return True
    return False


if __name__ == "__main__" and any(Path(".snakemake/locks").glob("*")) and not snakemake_runs_here():
    sys.exit(subprocess.call([sys.executable, "-m", "snakemake", "--unlock", "--quiet", "all"]))
