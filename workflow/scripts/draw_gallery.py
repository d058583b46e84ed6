"""Runs the commands of docs/gallery.md in build/gallery, and puts their pictures in docs/."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).parents[2]
WIDEST = 1300


def commands() -> dict[str, list[list[str]]]:
    page = (ROOT / "docs/gallery.md").read_text("utf-8")
    examples = re.findall(r"gallery/([\w-]+)\.png\)\n\n```sh\n(.*?)```", page, re.S)
    return {name: [shlex.split(line)[1:] for line in text.splitlines()] for name, text in examples}


def draw(name: str, folder: Path, *settings: str) -> Path:
    """`settings` go to the command that solves."""
    solving, *drawing = commands()[name]
    for arguments in ([*solving, *settings], *drawing):
        subprocess.run([sys.executable, "-m", "sheetwave", *arguments], cwd=folder, check=True)
    return next(folder.glob(f"results/{name}*.png"))


if __name__ == "__main__":
    (folder := ROOT / "build/gallery").mkdir(parents=True, exist_ok=True)
    for name in sys.argv[1:] or commands():
        picture = Image.open(draw(name, folder)).convert("RGB")
        picture.thumbnail((WIDEST, WIDEST * 3 // 5))
        picture.quantize().save(ROOT / f"docs/images/gallery/{name}.png", optimize=True)
