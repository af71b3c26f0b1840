"""Record what a commit offers: `python tests/released/record.py COMMIT`.

Everything is made by that commit's own code, in a temporary copy, and is stored in a
folder named after it. test_released.py holds today's code to every such folder.
"""

import csv
import json
import os
import re
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

import yaml

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
COMMENTS = {"q1b-stationary": ("3.5", "Why is it unique?"), "q1a-rows": ("1", "=é, 2")}
UNKEPT = ["*.html", "*.bak", "*.txt"]  # every run writes these afresh


def run(tree, *arguments):
    """Run Python on the code in `tree`, and not on the installed package."""
    command = [sys.executable, *map(str, arguments)]
    options = {"cwd": tree, "env": os.environ | {"PYTHONPATH": str(tree)}}
    return subprocess.check_output(command, text=True, **options)


def record_commands(tree, target):
    """Store the Makefile's targets, and the grader's commands with their options."""
    targets = re.findall(r"(?m)^([a-z]+):", (tree / "Makefile").read_text())

    def usage(*words):
        return run(tree, "-m", "assignments", *words, "--help")

    names = re.search(r"{(.*?)}", usage())[1].split(",")
    options = {name: re.findall(r"\[(--[\w-]+)", usage(name)) for name in names}
    text = json.dumps({"make": targets, "assignments": options}, indent=1)
    (target / "commands.json").write_text(text + "\n")


def record_course(tree, target):
    """Store a private course, a submission on its handout, and the marked grades."""
    shutil.copytree(tree / "assignments/source/ps1", target / "source/ps1")
    for master in sorted(tree.glob("assignments/source/*/*.ipynb")):
        handout = tree / "assignments/release" / master.stem / master.name
        work, answers = (json.loads(p.read_text("utf-8")) for p in (handout, master))
        for cell, answer in zip(work["cells"], answers["cells"], strict=True):
            if cell["metadata"].get("nbgrader", {}).get("solution"):
                is_code = cell["cell_type"] == "code"
                cell["source"] = answer["source"] if is_code else "My answer."
        path = target / "handed_in" / "Student Å" / master.name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(work) + "\n")
    (target / "handed_in" / "roster.txt").write_text("Student B\n")

    output = tree / "marks"
    grade = ["-m", "assignments", "grade", target / "handed_in", "--output", output]
    grade += ["--timeout", 120]
    run(tree, *grade)
    with (output / "grades.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        if row["student"] == "Student Å" and row["question"] in COMMENTS:
            row["mark"], row["comment"] = COMMENTS[row["question"]]
    with (output / "grades.csv").open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    run(tree, *grade)
    if (output / "record.sqlite").exists():
        record_decisions(tree, target, output, rows)
        forget_folder(output / "record.sqlite", target)
    shutil.copytree(output, target / "marks", ignore=shutil.ignore_patterns(*UNKEPT))


def record_decisions(tree, target, output, rows):
    """Add what only the record holds: a student's second name, and a chosen attempt."""
    first = (target / "handed_in" / "Student Å" / "ps2.ipynb").read_text()
    second = target / "handed_in_again" / "astudent" / "ps2.ipynb"
    second.parent.mkdir(parents=True)
    second.write_text(first.replace("My answer.", "My second answer."))
    theirs = [
        r for r in rows if (r["student"], r["problem_set"]) == ("Student Å", "ps2")
    ]
    for words in [
        ["grade", second.parents[1], "--latest"],
        ["same", "astudent", "Student Å"],
        ["choose", "Student Å", "ps2", theirs[0]["version"]],
    ]:
        run(tree, "-m", "assignments", *words, "--output", output, "--timeout", 120)


def forget_folder(record, folder):
    """Make the record say that the submissions were in /course, wherever they were."""
    with closing(sqlite3.connect(record, isolation_level=None)) as database:
        spelt = json.dumps(str(folder.resolve()))[1:-1]
        query = "UPDATE facts SET value = replace(value, ?, '/course')"
        database.execute(query, [spelt])
        database.execute("VACUUM")


def record_pages(tree, target):
    """Store the address of every page of the site."""
    config = yaml.safe_load((tree / "_config.yml").read_text("utf-8"))
    config["execute"]["execute_notebooks"] = "off"
    (tree / "_config.yml").write_text(yaml.dump(config))
    run(tree, Path(sys.executable).with_name("jupyter-book"), "build", ".")
    site = tree / "_build" / "html"
    pages = sorted(path.relative_to(site).as_posix() for path in site.rglob("*.html"))
    text = "".join(f"{page}\n" for page in pages if not page.startswith("_static"))
    (target / "pages.txt").write_text(text)


def main(commit):
    git = ["git", "-C", ROOT]
    asked = [*git, "rev-parse", "--quiet", "--verify", f"{commit}^{{commit}}"]
    name = subprocess.run(asked, capture_output=True, text=True).stdout[:7]
    if not name:
        sys.exit(f"{commit!r} is not a commit. Name one: make record COMMIT=HEAD")
    if (HERE / name).exists():
        sys.exit(f"{HERE / name} exists, and a release is recorded only once.")
    with TemporaryDirectory() as scratch:
        tree, target = Path(scratch, "tree"), Path(scratch, name)
        subprocess.run(["git", "clone", "-q", "-n", ROOT, tree], check=True)
        subprocess.run(["git", "-C", tree, "checkout", "-q", name], check=True)
        target.mkdir()
        run(tree, HERE / "release_probe.py", target)
        record_commands(tree, target)
        record_course(tree, target / "course")
        record_pages(tree, target)
        shutil.copytree(target, HERE / name)
    print(f"Wrote {HERE / name}. Commit it.")


if __name__ == "__main__":
    main(*sys.argv[1:])
