"""Loads the compiled module, or says which system packages it lacks."""

from pathlib import Path

try:
    from ._native import version as version
except ImportError as error:
    if "cannot open shared object file" not in str(error):
        raise
    lines = (Path(__file__).parent / "packages.txt").read_text().splitlines()
    packages = [word for line in lines if line.startswith("build ") for word in line.split() if word.endswith("-dev")]
    raise ImportError(
        f"cachechain needs a system library that is missing ({error}). On Debian or Ubuntu, run\n"
        f"  sudo apt-get install {' '.join(packages)}"
    ) from error
