"""Draw docs/images/ from the cases in configs/, with the commands that a user would type.

Arguments choose the cases; by default all are drawn.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from make_how_to import shrink

DOCS = Path(__file__).resolve().parent
CONFIGS, IMAGES = DOCS.parent / "configs", DOCS / "images"
DPI = 120

CASES = ["kite", "room", "double-slit", "cavity", "barrier", "airfoil", "crystal", "paper-3"]
OTHER_PLOTS = {
    "kite.png": "snapshot kite --time 2.4 --time 3.4 --time 4.4 --time 5.4 --columns 4 --limit 1",
    "kite-scattered.png": "snapshot kite --time 4.4 --field scattered",
    "kite-density.png": "density kite",
    "room-geometry.png": "geometry room",
    "barrier-traces.png": "traces barrier",
    "cavity-movie.gif": "movie cavity --frames 80 --fps 12 --limit 1 --dpi 55",
}


def wavebie(*arguments: object) -> None:
    program = [sys.executable, "-c", "from wavebie.cli import main; main()"]
    subprocess.run([*program, *map(str, arguments), "--quiet"], check=True)


def main(cases: list[str]) -> None:
    plots = {f"{case}-snapshot.png": f"snapshot {case}" for case in CASES} | OTHER_PLOTS
    with tempfile.TemporaryDirectory() as folder:
        for case in cases:
            wavebie("solve", CONFIGS / f"{case}.yaml", "-o", Path(folder, f"{case}.h5"))
        for name, command in plots.items():
            kind, case, *options = command.split()
            if case not in cases:
                continue
            result, image = Path(folder, f"{case}.h5"), IMAGES / name
            wavebie("plot", kind, result, "--dpi", DPI, *options, "-o", image, "--force")
            if image.suffix == ".png":
                shrink(image, image)
            print(f"{name}: {image.stat().st_size // 1000} kB")


if __name__ == "__main__":
    main(sys.argv[1:] or CASES)
