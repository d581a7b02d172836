"""The manual's Python runs without a warning, and its links lead somewhere."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md"), ROOT / "examples/README.md"])


@pytest.mark.filterwarnings("error::acgp.AcgpWarning")
def test_the_python_of_the_readme_and_the_guides(tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    names = {}
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/guides/*.md"))]:
        names[page.stem] = {}
        for block in re.findall(r"^```python\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL):
            exec(compile(block, page, "exec"), names[page.stem])
    readme, guide = names["README"], names["python"]
    assert all(abs(readme["mean"] - readme["houses"].y[:5]) < 3 * readme["std"])
    assert guide["forecast"] == pytest.approx([178, 188], abs=4)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links(page):
    for path, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"
