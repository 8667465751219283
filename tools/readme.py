"""Write README.md and its picture from nbs/index.ipynb: python tools/readme.py [--check]"""

import argparse
import base64
from typing import Any

from pages import FRONT, ROOT, caption, read_notebook

PICTURE = "docs/scene.png"


def fenced(text: str, language: str) -> str:
    return f"```{language}\n{text.rstrip()}\n```"


def render(cells: list[Any]) -> dict[str, bytes]:
    """The content of README.md and of its picture, by path."""
    blocks = [f"<!-- Written by `make export` from {FRONT}: edit that notebook. -->"]
    files = {}
    for position, cell in enumerate(cells):
        if cell.cell_type == "markdown":
            blocks.append(cell.source.strip())
        elif "remove-input" not in cell.metadata.tags:
            blocks.append(fenced(cell.source, "python"))
        for output in cell.get("outputs", []):
            data = output.get("data", {})
            if "image/png" in data:
                if PICTURE in files:
                    raise SystemExit(f"{FRONT} has more than one picture; the README takes one.")
                files[PICTURE] = base64.b64decode(data["image/png"])
                blocks.append(f"![{caption(cells, position)}]({PICTURE})")
            elif "text/markdown" in data:
                blocks.append(data["text/markdown"].strip())
            elif text := output.get("text") or data.get("text/plain"):
                blocks.append(fenced(text, "text"))
    return {"README.md": ("\n\n".join(blocks) + "\n").encode(), **files}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="write nothing; fail if out of date")
    check = parser.parse_args().check
    for name, content in render(read_notebook(FRONT, str).cells).items():
        path = ROOT / name
        if not check:
            path.write_bytes(content)
        elif not path.exists() or path.read_bytes() != content:
            raise SystemExit(f"{name} does not match {FRONT}. Run `make export`.")


if __name__ == "__main__":
    main()
