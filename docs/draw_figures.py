"""Redraw the figures of the manual, by running the examples.

The image docs/images/NAME.png is the figure that an example saves as NAME. Only the figures that a
page shows are kept, so a new one needs nothing but its example and its link.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
IMAGES = ROOT / "docs/images"


def shown_images() -> set[str]:
    """The names of the image files to which the README and the manual link."""
    pages = [ROOT / "README.md", *ROOT.glob("docs/**/*.md")]
    text = "".join(page.read_text(encoding="utf-8") for page in pages)
    return set(re.findall(r"images/([\w-]+\.png)\)", text))


def draw(script: Path, wanted: set[str]) -> set[str]:
    """Run one example, and copy those of its figures that are `wanted`. Returns their names."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, script, "--output", folder]
        without_screen = os.environ | {"MPLBACKEND": "Agg"}
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL, env=without_screen)
        drawn = wanted.intersection(os.listdir(folder))
        for name in drawn:
            shutil.copyfile(Path(folder, name), IMAGES / name)
    return drawn


def main() -> None:
    scripts = {path.stem: path for path in sorted(ROOT.glob("examples/[a-z]*.py"))}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("examples", nargs="*", metavar="EXAMPLE", help="run only these, by name")
    chosen = parser.parse_args().examples
    if unknown := set(chosen) - set(scripts):
        parser.error(f"there is no example {min(unknown)}; choose from {', '.join(scripts)}")

    wanted, drawn = shown_images(), set()
    for name in chosen or scripts:
        images = draw(scripts[name], wanted)
        print(f"{name}: {', '.join(sorted(images)) or 'no figure that a page shows'}", flush=True)
        drawn |= images
    if not chosen and (missing := wanted - drawn):
        sys.exit(f"The manual shows figures that no example draws: {', '.join(sorted(missing))}")


if __name__ == "__main__":
    main()
