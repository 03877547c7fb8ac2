"""The manual's examples give the output that it shows, and its links lead somewhere.

A page's `console` blocks run in order, in an empty folder. In them:

- `...` stands for any text, and spacing does not count;
- output that starts with `error:` is expected on standard error, with exit status 2;
- an estimate such as `283 ± 5` may differ a little, as may a figure that the page lists in a comment such as
  `<!-- simulated: 283 7530 -->`, because floating point is not the same on every machine.

A block whose fence has a title, as in `csv title="cells.csv"`, is first saved as that file.
"""

import doctest
import re
import shlex
from pathlib import Path

import pytest

import exactctm

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
NUMBER = r"[+-]?\d+(?:\.\d+)?"
HALF_WIDTHS = 3  # two independent runs differ by more than this once in some 30,000 times
SIMULATED_SHARE = 0.2  # a simulated level has no interval, and is typically within a tenth of its true value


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


def files_shown(text):
    return re.findall(r'^```\w+ title="([\w.-]+)"\n(.*?)^```', text, re.M | re.S)


def marked_as_simulated(text):
    return " ".join(re.findall(r"<!-- simulated: (.*?) -->", text)).split()


def matches(shown, printed, simulated=()):
    """Whether the printed text is the one shown, apart from spacing, `...` and the noise of simulation."""
    pattern = ""
    ranges = []
    words = " ".join(shown.split())
    for piece in re.split(rf"( ?\.\.\. ?|{NUMBER} ± {NUMBER}|{NUMBER})", words):
        if piece.strip() == "...":
            pattern += ".*?"
        elif re.fullmatch(f"{NUMBER} ± {NUMBER}", piece):
            middle, half_width = map(float, piece.split(" ± "))
            pattern += f"({NUMBER}) ± {NUMBER}"
            ranges.append(pytest.approx(middle, abs=HALF_WIDTHS * half_width))
        elif piece in simulated:
            pattern += f"({NUMBER})"
            ranges.append(pytest.approx(float(piece), rel=SIMULATED_SHARE))
        else:
            pattern += re.escape(piece)
    found = re.fullmatch(pattern, " ".join(printed.split()))
    return found is not None and [float(number) for number in found.groups()] == ranges


@pytest.mark.parametrize(
    ("shown", "printed", "expected"),
    [
        ("limit  12.5\n...\nend", "limit 12.5\nmore\nend\n", True),
        ("limit 12.5", "limit 12.6", False),
        ("limit 12.5", "limit 12.5 and more", False),
        ("saves -89.0 ± 3.2", "saves -91 ± 4", True),
        ("saves -89.0 ± 3.2", "saves -120 ± 4", False),
        ("saves -89.0 ± 3.2", "saves +89.0 ± 3.2", False),
        ("level 7530", "level 7900", True),
        ("level 7530", "level 15000", False),
    ],
)
def test_only_simulated_figures_may_differ_and_only_a_little(shown, printed, expected):
    assert matches(shown, printed, simulated=["7530"]) == expected


@pytest.mark.parametrize("name", pages_with("console", "$ exactctm"))
def test_commands_print_what_is_shown(name, run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = (ROOT / name).read_text(encoding="utf-8")
    for file, content in files_shown(text):
        Path(file).write_text(content, encoding="utf-8")
    steps = re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", "".join(blocks(ROOT / name, "console")), re.M)
    assert steps
    for command, shown in steps:
        command, _, file = command.partition(" > ")
        status, out, err = run(*shlex.split(command)[1:])
        refused = shown.startswith("error:")
        assert status == (2 if refused else 0), command
        if file:
            Path(file).write_text(out, encoding="utf-8")
        else:
            printed = err if refused else out
            assert matches(shown, printed, marked_as_simulated(text)), f"$ {command}\n{printed}"


@pytest.mark.parametrize("name", pages_with("python", ">>>"))
def test_python_prints_what_is_shown(name):
    text = "\n".join(block for block in blocks(ROOT / name, "python") if block.startswith(">>>"))
    examples = doctest.DocTestParser().get_doctest(text, {"exactctm": exactctm}, name, name, 0)
    results = doctest.DocTestRunner().run(examples)
    assert results.attempted and not results.failed
