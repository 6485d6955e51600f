"""Runs the examples in the README and in docs/.

Each page runs from top to bottom in a folder of its own, which holds `configs/` and, as after
`make demo`, `outputs/kite.h5`.

- A `yaml` block must load and pass the solver's checks, unless it starts with `# fragment`.
  If its first line is `# name.yaml`, it is saved under that name.
- In a `console` block, each line that starts with `$ wavebie` is run, and must succeed.
- A `python` block is executed, with the names that the page's earlier blocks made.
- Other blocks, such as `sh`, are not run.

The jobs of how-to.md take minutes, so `cli/test_how_to.py` runs smaller ones.
"""

import os
import re
import shlex
import shutil
import subprocess
import sysconfig
import textwrap
from pathlib import Path

import pytest
from cli.command_runs import CONFIGS, PATIENCE, ROOT, wavebie

from wavebie.case.load import load_case_text
from wavebie.solver.run import planned

BLOCK = re.compile(r"^ *```(\w*)[^\n]*\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)


def examples(text):
    """The blocks that run, as `(language, code)`."""
    blocks = [(language, textwrap.dedent(code)) for language, code in BLOCK.findall(text)]
    return [
        (language, code)
        for language, code in blocks
        if language in ("yaml", "console", "python") and not code.startswith("# fragment")
    ]


def run_page(text):
    names = {"__name__": "__main__"}
    for language, code in examples(text):
        print(code)  # shown if it fails
        if language == "yaml":
            if named := re.match(r"# (\S+\.yaml)\n", code):
                Path(named[1]).write_text(code, encoding="utf-8")
            case = load_case_text(code)
            planned(case)
        elif language == "console":
            for line in re.findall(r"^\$ (wavebie\b.*)", code.replace("\\\n", ""), re.MULTILINE):
                run_command(line)
        else:
            exec(compile(code, "example", "exec"), names)


def run_command(line):
    """In this process, which is much quicker, unless the line needs a shell."""
    words = shlex.split(line, comments=True)
    if not any(re.fullmatch(r"\d?[|&;<>]+\S*", word) for word in words):
        wavebie(*words[1:])
        return
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    shell = ["bash", "-o", "pipefail", "-c", line]
    subprocess.run(shell, env=os.environ | {"PATH": path}, check=True, timeout=PATIENCE)


@pytest.fixture(scope="module")
def after_demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    shutil.copytree(CONFIGS, folder / "configs")
    wavebie("solve", CONFIGS / "kite.yaml", "-o", folder / "outputs/kite.h5")
    return folder


PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if page.name != "how-to.md" and examples(page.read_text("utf-8"))],
    ids=lambda page: page.name,
)
def test_the_examples_of_a_page_run(page, after_demo, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(after_demo, tmp_path / "page"))
    run_page(page.read_text(encoding="utf-8"))


def test_the_readme_lists_every_page():
    listed = re.findall(r"^\| \[.*?\]\(docs/(\S+\.md)\)", PAGES[0].read_text("utf-8"), re.MULTILINE)
    assert sorted(listed) == [page.name for page in PAGES[1:]]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_of_a_page_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "", BLOCK.sub("", page.read_text("utf-8")))
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", prose):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


@pytest.mark.parametrize(
    ("block", "failure"),
    [
        ("yaml\ncurve: square", "square"),
        ("console\n$ wavebie solve \\\n  missing.yaml", "missing.yaml"),
        ("console\n$ wavebie solve missing.yaml | cat", "exit status 2"),
        ("python\n1 / 0", "division"),
    ],
)
def test_a_wrong_example_is_noticed(block, failure, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(Exception, match=failure):
        run_page(f"```sh\nnot run\n```\n\n```{block}\n```\n")
