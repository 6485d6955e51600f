"""Run the commands of docs/how-to.md, time each job, and keep the pictures that the page shows.

Arguments choose the jobs whose headings hold them; by default all are run.
"""

import os
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

DOCS = Path(__file__).resolve().parent
DPI = 100
# One thread, so that the time is that of one core.
ALONE = os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}


def run(line: str, folder: str) -> None:
    words = shlex.split(line)
    words += ["--dpi", str(DPI)] if any(word.endswith(".png") for word in words) else []
    words += ["--workers", "1"] if words[1] == "solve" else []
    subprocess.run([sys.executable, "-m", *words], check=True, cwd=folder, env=ALONE)


def shrink(source: Path, target: Path) -> None:
    """A palette makes the file a third as large."""
    picture = Image.open(source).convert("RGB")
    picture.quantize(256, dither=Image.Dither.NONE).save(target, optimize=True)


def processor_time() -> float:
    return os.times().children_user + os.times().children_system


def main(chosen: list[str]) -> None:
    page = (DOCS / "how-to.md").read_text(encoding="utf-8").replace("\\\n", "")
    for section in page.split("\n## ")[1:]:
        heading, start = section.partition("\n")[0], processor_time()
        if chosen and not any(word.lower() in heading.lower() for word in chosen):
            continue
        with tempfile.TemporaryDirectory() as folder:
            for line in re.findall(r"^\$ (.*)", section, re.MULTILINE):
                run(line, folder)
            for image in map(DOCS.joinpath, re.findall(r"\]\((images/\S+)\)", section)):
                shrink(Path(folder, image.name), image)
        print(f"{heading}: {processor_time() - start:.0f} s of processor time", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
