"""Marks, submissions and private courses that were made with a release still work."""

import json
import re
import shutil
from pathlib import Path

import pytest
from course_tools import Results, command, draft, hand_in, read_csv

from assignments.__main__ import main

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/course"))
KEPT = ["out_of", "automatic", "mark", "comment"]
WITH_RECORD = [r for r in RELEASES if (r / "course/marks/record.sqlite").exists()]


def each_of(releases):
    assert releases
    return pytest.mark.parametrize("release", releases, ids=lambda path: path.name)


every_release = each_of(RELEASES)
with_record = each_of(WITH_RECORD)
before_the_record = each_of([r for r in RELEASES if r not in WITH_RECORD])


def marks(output, columns=KEPT):
    return {
        (row["student"], row["problem_set"], row["question"]): [row[c] for c in columns]
        for row in read_csv(output / "grades.csv")
    }


@every_release
def test_the_grader_has_the_options_that_it_had(release, capsys):
    offered = json.loads((release / "commands.json").read_text())["assignments"]
    for name, options in offered.items():
        with pytest.raises(SystemExit):
            main([name, "--help"])
        usage = capsys.readouterr().out
        assert options
        assert [option for option in options if option not in usage] == []


@every_release
def test_old_handouts_earn_their_marks_and_old_marks_are_kept(release, tmp_path):
    old = release / "course" / "marks"
    output = shutil.copytree(old, tmp_path / "marks")
    (output / "record.sqlite").unlink(missing_ok=True)  # so that every notebook is run
    folder = release / "course" / "handed_in"
    done = command("grade", folder, "--output", output, "--timeout", 120)
    assert done.returncode == 0, done.stderr
    assert marks(output) == marks(old)
    assert marks(output)["Student Å", "ps1", "q1b-stationary"][2] == "3.5"
    assert len(list(output.glob("feedback/*/*.html"))) == len(list(folder.glob("*/*")))


@every_release
def test_an_old_private_course_is_assigned_and_graded(release, tmp_path):
    shutil.copytree(release / "course" / "source", tmp_path / "source")
    work = tmp_path / "in" / "Student Å"
    work.mkdir(parents=True)
    shutil.copy(release / "course" / "handed_in" / "Student Å" / "ps1.ipynb", work)
    for arguments in ["assign"], ["grade", work.parent, "--timeout", 120]:
        done = command(*arguments, "--course", tmp_path)
        assert done.returncode == 0, done.stderr
    assert (tmp_path / "release" / "ps1" / "ps1.ipynb").is_file()
    new, old = (
        marks(output, ["automatic"])
        for output in (tmp_path / "grades", release / "course" / "marks")
    )
    assert new == {key: old[key] for key in old if key[:2] == ("Student Å", "ps1")}


@before_the_record
def test_old_marks_open_whole_without_their_notebooks(release, tmp_path):
    old = release / "course" / "marks"
    results = Results(shutil.copytree(old, tmp_path / "marks"))
    for _ in range(2):
        assert "Marks that changed" not in results.grade()
        columns = [*KEPT, "note", "version"]
        assert marks(results.output, columns) == marks(old, columns)
        assert read_csv(results.output / "totals.csv") == read_csv(old / "totals.csv")


@before_the_record
def test_an_old_mark_knows_its_notebook_and_outlasts_another(release, tmp_path):
    old, folder = release / "course" / "marks", release / "course" / "handed_in"
    results = Results(shutil.copytree(old, tmp_path / "marks"))
    report = results.grade(hand_in(tmp_path / "in", {"Student Å/ps2.ipynb": draft()}))
    assert "the marks in grades.csv stand" in report
    assert marks(results.output) == marks(old)
    results.follow(report, "To count the marks in grades.csv")
    assert "For you to decide" not in results.grade(folder)
    assert marks(results.output) == marks(old)
    assert len(list(results.output.glob("feedback/*/*.html"))) == 6


@before_the_record
def test_old_marks_can_follow_a_notebook_to_a_new_name(release, tmp_path):
    old, folder = release / "course" / "marks", release / "course" / "handed_in"
    results = Results(shutil.copytree(old, tmp_path / "marks"))
    files = {"astudent/ps1.ipynb": (folder / "Student Å" / "ps1.ipynb").read_bytes()}
    report = results.grade(hand_in(tmp_path / "in", files))
    assert "For you to decide" not in results.follow(report, "has the same notebook")
    assert list(marks(results.output).values()) == list(marks(old).values())
    assert results.row("astudent", "q1b-stationary")["mark"] == "3.5"


@with_record
def test_an_old_record_holds_the_marks_the_work_and_the_decisions(release, tmp_path):
    old = release / "course" / "marks"
    results = Results(shutil.copytree(old, tmp_path / "marks"))
    results.table.unlink()
    assert "For you to decide" not in results.grade(release / "course/handed_in_again")
    columns = [*KEPT, "note", "version"]
    assert marks(results.output, columns) == marks(old, columns)
    for name in ("totals.csv", "students.csv"):
        assert read_csv(results.output / name) == read_csv(old / name)
    assert "My answer." in results.page("Student Å")
    with pytest.raises(SystemExit) as listing:
        results("choose", "astudent", "ps2")
    [second] = re.findall(r"(\S+) +\S*astudent/ps2", str(listing.value))
    results("choose", "astudent", "ps2", second)
    assert "My second answer." in results.page("Student Å")


@with_record
def test_an_old_sheet_can_still_be_marked_on(release, tmp_path):
    old = release / "course" / "marks"
    results = Results(shutil.copytree(old, tmp_path / "marks"))
    results.type("Student Å", "q1b-stationary", mark="2")
    results.grade()
    expected = marks(old)
    expected["Student Å", "ps1", "q1b-stationary"][2] = "2"
    assert marks(results.output) == expected
