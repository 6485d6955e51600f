"""Case files as people write them, and what they are told when one is wrong."""

import pytest
from case.case_samples import ROOM, from_bytes, refusal

from wavebie.case.load import load_case, load_case_text
from wavebie.errors import GeometryError

CLEAN = """\
title: Café
curve: {shape: circle, radius: 0.001}
c: 1000000.0
kappa: 10
boundary:
  type: neumann
  data: -t^2 * pi
"""
SAME = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "windows-1252": CLEAN.encode("cp1252"),
    "windows line ends": CLEAN.replace("\n", "\r\n").encode(),
    "old mac line ends": CLEAN.replace("\n", "\r").encode(),
    "non-breaking spaces": CLEAN.replace(" ", "\xa0").encode(),
    "exponents": CLEAN.replace("0.001", "1e-3").replace("1000000.0", "1E6").encode(),
    "quoted number": CLEAN.replace("0.001", "'0.001'").encode(),
    "leading zero": CLEAN.replace("kappa: 10", "κ: 010").encode(),
    "constant formula": CLEAN.replace("kappa: 10", "kappa: 2² − (−6)").encode(),
    "letter case": CLEAN.replace("type: neumann", "TYPE: Hard").replace("c:", "C:").encode(),
    "document marks": f"---\n{CLEAN}...\n---\n".encode(),
}


@pytest.mark.parametrize("name", SAME)
def test_variants_give_the_same_case(tmp_path, name):
    assert from_bytes(tmp_path, SAME[name]).document == load_case_text(CLEAN).document


def test_anchors_and_merge_keys():
    case = load_case_text(
        "curves:\n- &rod {shape: circle, Radius: 1, boundary: {data: t}}\n"
        "- {radius: 2, <<: *rod}\n- *rod\n"
    )
    assert [curve["radius"] for curve in case.document["curves"]] == [1, 2, 1]


@pytest.mark.parametrize("title", ["no", "1.10", "010", "2024-01-02", "$x_1$"])
def test_titles_stay_text(title):
    assert load_case_text(f"{ROOM}title: {title}").title == title


@pytest.mark.parametrize(
    ("line", "start", "advice"),
    [
        ("tolerence: 1e-3", "tolerence", "did you mean 'tolerance'?"),
        ("Time: [3]", "Time", "repeated, after line 4"),
        ("c: 0,5", "c", "with a point"),
        ("c: 1:30", "c", "ratio"),
        ("c: .nan", "c", "not a finite number"),
        ("c: 343 m/s", "c", "without units"),
        ("c: -1", "c", "not positive"),
        ("c: true", "c", "unknown name"),
        ("c:", "c", "no value"),
        ("c: !!python/name:os.system 1", "c", "not supported"),
        ("c: *speed", "c", "no complete anchor"),
        ("M: 8.5", "M", "whole number"),
        ("M: 1", "M", "at least 2"),
        ("tolerance: 1e-16", "tolerance", "at least 1e-12"),
        ("domain: exteriour", "domain", "did you mean 'exterior'?"),
        ("snapshots: {times: [0,5, 1,5]}", "snapshots.times", "one number or two"),
        ("snapshots: {times: [-1 -2]}", "snapshots.times.0", "add the comma"),
        ("snapshots: {times: {end: 1,5}}", "snapshots.times.5", "with a point"),
        ("snapshots: {times: 3}", "snapshots.times", "in brackets"),
        ("snapshots: {x: [1, 0, 10]}", "snapshots.x", "min < max"),
        ("sources: [{type: point, signal: t}]", "sources.0", "'position' is missing"),
        ("sources: {type: plane, direction: 0, signal: 1/t}", "sources.signal", "at t = 0"),
        ("\tc: 1", "the line is indented with a tab", "use spaces"),
        ("title: a: b", "not valid YAML", "quotes"),
        ("title: \x1b[31m", "the control character '\\x1b'", "delete it"),
    ],
)
def test_a_problem_has_file_line_key_and_advice(tmp_path, line, start, advice):
    text = ROOM.replace("time: [1, 2]", "time:\n- 1" if line[0] == "\t" else "time: [1, 2]") + line
    message = refusal(from_bytes, tmp_path, text.encode())
    assert message.startswith(f"{tmp_path / 'case.yaml'}:{text.count(chr(10)) + 1}: {start}")
    assert advice in message
    assert "\n" not in message


def test_all_problems_come_at_once_in_order():
    message = refusal(
        load_case_text,
        "speed: 3\n"
        "curves:\n"
        "- {shape: polar, r: sqrt(cos(s))}\n"
        "- {shape: ellipse, a: -1, b: 1, radius: 1}\n"
        "receivers:\n"
        "- [0, 0]\n"
        "- [1, 2, 3]\n"
        "N: 1\n"
        "N: 2\n",
    )
    assert [line.split(": ")[:2] for line in message.splitlines()] == [
        ["case:1", "speed"],
        ["case:3", "curves.0.r"],
        ["case:4", "curves.1.radius"],
        ["case:4", "curves.1.a"],
        ["case:7", "receivers.1"],
        ["case:9", "N"],
    ]
    assert "not finite at s = 1.57" in message
    assert "goes with shape: circle" in message


def test_misaligned_dashes_are_not_a_difference():
    assert "align" in refusal(load_case_text, ROOM + "snapshots:\n  times:\n  - 3\n    - 2\n")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("# nothing\n", "empty"),
        ("1, 2\n", "not a case"),
        ("domain: interior\n", "there is no curve"),
        ("curve: kite\n", "nothing drives a wave"),
        ("curve: kite\nboundary: {data: 0}\n", "nothing drives a wave"),
        (ROOM + "curves: [kite]\n", "'curves' is given too"),
        (ROOM + "---\n" + ROOM, "second document"),
    ],
)
def test_files_that_are_no_case(text, cause):
    assert cause in refusal(load_case_text, text)


def test_missing_file_and_folder(tmp_path):
    assert "there is no file" in refusal(load_case, tmp_path / "case.yaml")
    assert "cannot read" in refusal(load_case, tmp_path)


def test_control_characters_never_reach_a_message_or_a_title():
    assert "\x1b" not in refusal(load_case_text, ROOM + '"\\e[2J": 1\ndomain: "\\e[2J"')
    assert load_case_text(ROOM + 'title: "a\\e\\nb"').title == "a\\x1b b"


def test_a_geometry_error_names_the_line_and_the_curve():
    with pytest.raises(GeometryError, match=r"^case:1: curve: hook: .*not closed"):
        load_case_text("curve: {shape: formula, x: s, y: s^2, name: hook}\nboundary: {data: t}")
