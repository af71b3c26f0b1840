"""What the tests of the problem sets and of grading share."""

import csv
import io
import json
import re
import shlex
import subprocess
import sys
from contextlib import redirect_stdout
from pathlib import Path

from assignments.__main__ import main

ROOT = Path(__file__).parents[2]
COURSE = ROOT / "assignments"
RELEASED = ROOT / "tests" / "released" / "6805713" / "course"
PIXEL = (
    "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAAAAAA6fptVAAAACklEQVR4nGNgAAAAAgABSK+kcQAAAABJ"
    "RU5ErkJggg=="
)
SETS = sorted(path.stem for path in COURSE.glob("source/*/*.ipynb"))


def load(name, folder="source"):
    """Return a master, or a handout from "release", with each source as one string."""
    path = COURSE / folder / name / f"{name}.ipynb"
    notebook = json.loads(path.read_text(encoding="utf-8"))
    for cell in notebook["cells"]:
        cell["source"] = "".join(cell["source"])
    return notebook


def save(notebook, path, encoding="utf-8"):
    path.parent.mkdir(parents=True, exist_ok=True)
    if not isinstance(notebook, bytes):
        notebook = json.dumps(notebook, ensure_ascii=False).encode(encoding)
    path.write_bytes(notebook)


def role(cell):
    return cell["metadata"].get("nbgrader", {})


def find(notebook, name):
    return next(c for c in notebook["cells"] if role(c).get("grade_id") == name)


def checks(notebook):
    """Return the automatically graded cells, by question."""
    cells = [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]
    return {role(c)["grade_id"]: c for c in cells if role(c).get("grade")}


def fill_in(notebook, name, kind=None):
    """Put the master's answers in a handout: all of them, or one kind of cell."""
    master = load(name)
    for cell in notebook["cells"]:
        if role(cell).get("solution") and kind in (None, cell["cell_type"]):
            cell["source"] = find(master, role(cell)["grade_id"])["source"]
    return notebook


def solved(name):
    """Return the handout as a student with the master's answers would hand it in."""
    return fill_in(load(name, "release"), name)


def edit(notebook, name, old, new):
    cell = find(notebook, name)
    assert old in cell["source"]
    cell["source"] = cell["source"].replace(old, new)
    return notebook


def new_cell(source, kind="code"):
    return {"cell_type": kind, "metadata": {}, "source": source}


def command(*arguments):
    """Run `python -m assignments`, and return the finished process."""
    return subprocess.run(
        [sys.executable, "-X", "utf8", "-m", "assignments", *map(str, arguments)],
        cwd=ROOT,
        capture_output=True,
        encoding="utf-8",
    )


def read_csv(path, delimiter=","):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, delimiter=delimiter))


def lost(rows, student, name):
    """Return the checks on which a student did not get full automatic marks."""
    own = {
        row["question"]: row
        for row in rows
        if (row["student"], row["problem_set"]) == (student, name)
    }
    return {q for q in checks(load(name)) if own[q]["automatic"] != own[q]["out_of"]}


def run(*arguments):
    """Run a command in this process, which is much quicker, and return its output."""
    with redirect_stdout(io.StringIO()) as printed:
        main([str(argument) for argument in arguments])
    return printed.getvalue()


class Results:
    """A class's results, and the commands that change them."""

    def __init__(self, output):
        self.output, self.table = output, output / "grades.csv"

    def __call__(self, name, *arguments):
        return run(name, "--timeout", 120, *arguments, "--output", self.output)

    def grade(self, *arguments):
        return self("grade", *arguments)

    def follow(self, report, words):
        """Run the first command that a report offers after these words."""
        line = re.search(r"-m assignments (.*)", report[report.index(words) :])[1]
        return run(*shlex.split(line))

    def totals(self, column="automatic", name="ps2"):
        rows = read_csv(self.output / "totals.csv")
        return {r["student"]: r[column] for r in rows if r["problem_set"] == name}

    def row(self, student, question):
        rows = read_csv(self.table)
        [row] = [
            r for r in rows if (r["student"], r["question"]) == (student, question)
        ]
        return row

    def type(self, student, question, **cells):
        rows = read_csv(self.table)
        rows[rows.index(self.row(student, question))].update(cells)
        write_csv(self.table, rows)

    def page(self, student, name="ps2"):
        return (self.output / "feedback" / student / f"{name}.html").read_text("utf-8")


def write_csv(path, rows, delimiter=","):
    columns = list(dict.fromkeys(column for row in rows for column in row))
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, columns, delimiter=delimiter)
        writer.writeheader()
        writer.writerows(rows)


def hand_in(folder, notebooks):
    """Save notebooks, or bytes, at their paths in a folder, and return the folder."""
    for path, notebook in notebooks.items():
        save(notebook, folder / path)
    return folder


def good(answer="My answer: $x^2$."):
    """Return ps2, on the released handout, with all of its 22 automatic marks."""
    path = RELEASED / "handed_in" / "Student Å" / "ps2.ipynb"
    notebook = json.loads(path.read_text(encoding="utf-8"))
    for cell in notebook["cells"]:
        cell["source"] = "".join(cell["source"]).replace("My answer.", answer)
    return edit(
        notebook, "two_nodes", "(skewness - gap) / 2", "-gap / 2 + skewness / 2"
    )


def draft(answer="YOUR ANSWER HERE"):
    """Return ps2 with one function done, which earns 4 marks."""
    notebook = good(answer)
    for name in ["pareto_nodes", "level_moments", "log_process", "fill_gap"]:
        find(notebook, name)["source"] = find(load("ps2", "release"), name)["source"]
    return notebook
