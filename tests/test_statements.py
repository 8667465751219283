"""The table of the paper's statements agrees with the chapters' headings and cell tags."""

import json
import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
IN_THE_PAPER = {"Definition": 3, "Theorem": 6, "Corollary": 7, "Proposition": 1, "Lemma": 5}
ROW = re.compile(r"^\| (\w+ \d) \|.*\(\.\./nbs/(\w+\.ipynb)#([\w-]+)\) \| `([\w-]+)` \|", re.M)
TABLE = ROW.findall((ROOT / "docs/statements.md").read_text(encoding="utf-8"))


def tagged_checks():
    """Yield (notebook, heading's slug, tag) for each cell that asserts something of a statement."""
    for path in (ROOT / "nbs").glob("*.ipynb"):
        heading = ""
        for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]:
            source = "".join(cell["source"])
            if cell["cell_type"] == "markdown":
                heading = [heading, *re.findall(r"^#+ (.+)$", source, re.M)][-1]
            elif "assert " in source:
                for tag in cell["metadata"].get("tags", []):
                    if tag.split("-")[0].title() in IN_THE_PAPER:
                        yield path.name, heading.lower().replace(" ", "-"), tag


def test_every_statement_has_a_row_with_its_own_tag():
    listed = [name for name, _, _, tag in TABLE if tag == name.lower().replace(" ", "-")]
    expected = [f"{kind} {i + 1}" for kind, count in IN_THE_PAPER.items() for i in range(count)]
    assert sorted(listed) == sorted(expected)


def test_rows_and_tagged_cells_match_one_to_one():
    assert sorted(row[1:] for row in TABLE) == sorted(tagged_checks())
