"""Turn a page's MyST into the Markdown that every notebook program shows.

Numbers and references are read from the page's HTML, so they are the site's own. A box
becomes a quotation, and a solution a <details> element.
"""

import html
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from urllib.parse import urljoin, urlsplit

from bs4 import BeautifulSoup, Tag
from docutils.nodes import make_id

FENCE = re.compile(
    r" *(?P<bar>:{3,}|`{3,}|~{3,})(?:\{(?P<name>[\w:-]+)\})?(?P<rest>.*)"
)
OPTION = re.compile(r" *:([\w-]+):(.*)")
HEADING = re.compile(r"#{1,6} ")
COMMENT_OR_TARGET = re.compile(r"%.*|\([\w-]+\)=")
INLINE = re.compile(
    r"\{(?P<role>[\w:]+)\}`(?P<content>[^`]+)`"
    r"|(?P<ticks>`+).+?(?P=ticks)"
    r"|\$\$(?P<formula>.+?)\$\$(?: *\((?P<label>[\w:-]+)\))?"
    r"|(?<!\\)\$[^$]+\$(?P<suffix>\w)?"
    r"|\]\((?P<target>[^)\s]+)\)",
    re.S,
)


@dataclass
class Box:
    """A directive, or with no name the whole text. A heading starts a new part."""

    name: str = ""
    title: str = ""
    options: dict[str, str] = field(default_factory=dict)
    parts: list["Box | str"] = field(default_factory=list)


def parse(source: str) -> Box:
    return _fill(Box(), iter(source.splitlines()), None)


def _fill(box: Box, lines: Iterator[str], bar: str | None) -> Box:
    """Read lines into the box, as far as the fence that closes it."""
    listing = ""  # the fence of the code listing that we are in
    for line in lines:
        fence = FENCE.fullmatch(line)
        if listing:
            listing = "" if line.strip() == listing else listing
        elif line.strip() == bar:
            break
        elif fence and fence["name"]:
            inner = Box(fence["name"], fence["rest"].strip())
            box.parts.append(_fill(inner, lines, fence["bar"]))
            continue
        elif fence and "`" not in fence["rest"]:
            listing = fence["bar"]
        elif bar and not box.parts and (option := OPTION.fullmatch(line)):
            box.options[option[1]] = option[2].strip()
            continue
        elif COMMENT_OR_TARGET.fullmatch(line):
            continue
        is_heading = not listing and HEADING.match(line)
        if box.parts and isinstance(box.parts[-1], str) and not is_heading:
            box.parts[-1] += f"\n{line}"
        else:
            box.parts.append(line)
    return box


def key(label: str) -> str:
    """Return the same for a label in the source and for its anchor in the page."""
    return make_id(label).removeprefix("equation-")


def words(tag: Tag) -> str:
    return re.sub(r"\\[()]", "$", " ".join(tag.text.split()))


def quoted(text: str) -> str:
    """Quote with each formula on one line, or Jupyter takes the > to be part of it."""

    def join(match: re.Match[str]) -> str:
        return match[0] if match["ticks"] else re.sub(r"\s*\n\s*", " ", match[0])

    return re.sub("(?m)^", "> ", INLINE.sub(join, text))


class Page:
    """A built page, which writes its own source as plain Markdown."""

    def __init__(self, body: str, address: str, locate: Callable[[str], str]) -> None:
        """`locate` gives the address of a file that the source links to."""
        self.address, self.locate = address, locate
        soup = BeautifulSoup(body, "html.parser")
        for mark in soup.select(".headerlink"):
            mark.decompose()
        self.numbers = {
            key(str(owner["id"])): words(number)
            for number in soup.select(".caption-number, .eqno")
            if (owner := number.find_parent(id=True))
        }
        self.headings = iter(soup.select("section > :is(h1, h2, h3, h4, h5, h6)"))
        self.links = {  # the first of each, as a solution's own heading comes later
            key(urlsplit(str(link["href"])).fragment): link
            for link in reversed(soup.select("a.reference.internal"))
        }

    def number(self, label: str) -> str:
        """Return "Figure 5.1" or "(5.2)", and nothing for what has no number."""
        return self.numbers.get(key(label), "")

    def write(self, part: Box | str) -> str:
        if isinstance(part, str):
            return self.prose(part).strip("\n")
        label = part.options.get("label", part.options.get("name", ""))
        lines = "\n".join(p for p in part.parts if isinstance(p, str)).strip("\n")
        match part.name:
            case "math":
                return self.formula(f"\n{part.title}{lines}\n", label)
            case "code" | "code-block":
                return f"```{part.title}\n{lines}\n```"
            case "solution-start":
                number = html.escape(self.number(part.title) or "the exercise")
                return f"<details>\n<summary><b>Solution to {number}</b></summary>"
            case "solution-end":
                return "</details>"
        body = "\n\n".join(filter(None, map(self.write, part.parts)))
        match part.name:
            case "":
                return body
            case "solution":
                start = self.write(Box("solution-start", part.title))
                return f"{start}\n\n{body}\n\n</details>"
            case "prf:proof":
                return f"*Proof.* {body}" + ("\n\n∎" if body[-1] == "$" else " ∎")
            case "admonition":
                return quoted(f"**{self.prose(part.title)}**\n\n{body}")
            case "figure" | "image":
                picture = f"![{part.options.get('alt', '')}]({self.locate(part.title)})"
                return f"{picture}\n\n{body}"
        kind = self.number(label) or part.name.split(":")[-1].capitalize()
        heading = f"**{kind}**" + (f" ({self.prose(part.title)})" if part.title else "")
        return quoted(f"{heading}\n\n{body}")

    def prose(self, text: str) -> str:
        if (marks := HEADING.match(text)) and (heading := next(self.headings, None)):
            number = "".join(n.text for n in heading.select(".section-number"))
            text = marks[0] + number + text[marks.end() :]
        return INLINE.sub(self._inline, text)

    def formula(self, latex: str, label: str) -> str:
        if not (number := self.number(label).strip("()")):
            return f"$${latex}$$"
        end = latex[len(latex.rstrip()) :]
        return f"$${latex.rstrip()} \\tag{{{number}}}{end}$$"

    def _inline(self, match: re.Match[str]) -> str:
        if match["formula"]:
            return self.formula(match["formula"], match["label"] or "")
        if match["target"]:
            return f"]({self.locate(match['target'])})"
        if match["suffix"]:  # VS Code sees no formula in $k$th
            return f"{match[0][:-1]}&#8288;{match['suffix']}"
        if not match["role"]:
            return match[0]
        if match["role"] == "math":
            return f"${match['content']}$"
        title, _, label = match["content"].removesuffix(">").rpartition("<")
        if not (link := self.links.get(key(label))):
            return title.strip() or label
        text, target = title.strip() or words(link), str(link["href"])
        if target.startswith("#"):  # no one anchor works in every notebook program
            return text
        return f"[{text}]({urljoin(self.address, target)})"
