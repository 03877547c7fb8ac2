"""The manual's examples give the output that it shows, and its links lead somewhere."""

import doctest
import re
import shlex
from pathlib import Path

import pytest

import exactctm

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = page.read_text(encoding="utf-8")
    for link in re.findall(r'(?:\]\(|src=")([\w./#-]+)[)"]', text):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.is_file(), link
        assert not anchor or anchor in anchors(target), link


def pages_with(language, prompt):
    found = [page for page in PAGES if any(block.startswith(prompt) for block in blocks(page, language))]
    return [page.relative_to(ROOT).as_posix() for page in found]


@pytest.mark.parametrize("name", pages_with("console", "$ exactctm"))
def test_commands_print_what_is_shown(name, run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    steps = re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", "".join(blocks(ROOT / name, "console")), re.M)
    assert steps
    for command, shown in steps:
        command, _, file = command.partition(" > ")
        status, out, _ = run(*shlex.split(command)[1:])
        assert status == 0, command
        if file:
            Path(file).write_text(out, encoding="utf-8")
        else:
            flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
            assert doctest.OutputChecker().check_output(shown, out, flags), out


@pytest.mark.parametrize("name", pages_with("python", ">>>"))
def test_python_prints_what_is_shown(name):
    text = "\n".join(block for block in blocks(ROOT / name, "python") if block.startswith(">>>"))
    examples = doctest.DocTestParser().get_doctest(text, {"exactctm": exactctm}, name, name, 0)
    results = doctest.DocTestRunner().run(examples)
    assert results.attempted and not results.failed
