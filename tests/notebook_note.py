"""End a run of the tests by saying what to do about each notebook that failed."""

import re

import pytest
from advice import CHECK, ERROR, STALE, Finding, advise
from kernel_checks import HEADING


def diagnose(error):
    """Return the kind of an error that nbval raised, and a line that describes it."""
    trace = re.sub(r"\x1b\[[\d;]*m", "", error.inner_traceback or "").strip()
    if str(error) == "Cell outputs differ":
        return STALE, f"it starts with {error.source.strip().splitlines()[0]}"
    if error.source.startswith(HEADING) or re.search("^AssertionError", trace, re.M):
        statement = re.search(r"^-*> *\d+ (.*)", trace, re.M)
        return CHECK, statement[1] if statement else HEADING
    return ERROR, trace.splitlines()[-1] if trace else str(error)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    if report.failed and call.excinfo and call.excinfo.typename == "NbCellError":
        kind, detail = diagnose(call.excinfo.value)
        # A list, since a report has to travel from a worker to the main process.
        report.finding = [kind, item.nodeid.split("::")[0], item.cell_num + 1, detail]
    return report


def without_sequels(findings):
    """Drop the errors after a failed check, whose cell may have stopped half done."""
    checks = [f for f in findings if f.kind == CHECK]
    return [
        f
        for f in findings
        if f.kind != ERROR
        or not any(c.notebook == f.notebook and c.cell < f.cell for c in checks)
    ]


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_terminal_summary(terminalreporter):
    yield  # so that the note follows the list of failures
    failed = terminalreporter.stats.get("failed", [])
    findings = [Finding(*r.finding) for r in failed if hasattr(r, "finding")]
    terminalreporter.write(advise(without_sequels(findings)))
