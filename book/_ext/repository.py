"""Find the repository that the book is built from, and the address of its site.

The repository is BOOK_REPOSITORY_URL, or what GitHub Actions reports, or the git remote
`origin`. The branch is found the same way, from BOOK_REPOSITORY_BRANCH. With no web
address, the buttons that need one are left out.

The site is at BOOK_SITE_URL, or on the repository's GitHub Pages, or where `make serve`
puts it.
"""

import os
import re
import subprocess
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.util import logging

LOCAL = "http://localhost:8000/"
REMOTE = re.compile(
    r"(?:https?://(?:[^/]*@)?(?P<web>[\w.-]+(?::\d+)?)/"  # credentials are dropped
    r"|(?:ssh|git)://(?:[^/]*@)?(?P<ssh>[\w.-]+)(?::\d+)?/"
    r"|[\w.-]+@(?P<scp>[\w.-]+):/?)"
    r"(?P<path>[\w.~-]+(?:/[\w.~-]+)+)/?"
)


def web_address(remote: str) -> str | None:
    """Return the https address of a git remote, or None for a local path."""
    match = REMOTE.fullmatch(remote.strip())
    if match is None:
        return None
    host = match["web"] or match["ssh"] or match["scp"]
    return f"https://{host}/{match['path'].removesuffix('.git')}"


def locate(root: Path, environ: Mapping[str, str]) -> tuple[str | None, str]:
    """Return the repository's address, if it has one, and the branch."""
    remote = environ.get("BOOK_REPOSITORY_URL")
    branch = environ.get("BOOK_REPOSITORY_BRANCH")
    if remote and web_address(remote) is None:
        raise ValueError(
            "BOOK_REPOSITORY_URL must have the form https://HOST/OWNER/REPOSITORY."
        )
    if not remote and environ.get("GITHUB_REPOSITORY"):
        server = environ.get("GITHUB_SERVER_URL", "https://github.com")
        remote = f"{server}/{environ['GITHUB_REPOSITORY']}"
        branch = branch or environ.get("GITHUB_REF_NAME")
    remote = remote or _git(root, "remote", "get-url", "origin")
    branch = branch or _git(root, "branch", "--show-current") or "HEAD"
    return web_address(remote), branch


def github_name(repository: str | None) -> str | None:
    """Return OWNER/REPOSITORY, if the repository is on github.com."""
    match = re.fullmatch(r"https://github\.com/([^/]+/[^/]+)", repository or "", re.I)
    return match[1] if match else None


def site_address(repository: str | None, environ: Mapping[str, str]) -> str:
    """Return the address of the site's top folder, ending in a slash."""
    if given := environ.get("BOOK_SITE_URL", "").strip():
        if not re.fullmatch(r"https?://[\w.:\[\]-]+(/[\w.~%/+@-]*)?", given):
            raise ValueError("BOOK_SITE_URL must have the form https://HOST/FOLDER/.")
        return given.removesuffix("index.html").rstrip("/") + "/"
    if not (name := github_name(repository)):
        return LOCAL
    owner, folder = name.split("/")
    host = f"{owner.lower()}.github.io"
    return f"https://{host}/" + ("" if folder.lower() == host else f"{folder}/")


def _git(root: Path, *arguments: str) -> str:
    try:
        done = subprocess.run(["git", *arguments], cwd=root, capture_output=True)
    except FileNotFoundError:  # a downloaded archive, on a computer without git
        return ""
    return done.stdout.decode().strip()


def configure(app: Sphinx, config: Config) -> None:
    """Give the theme the address, or take its buttons away."""
    url, branch = locate(Path(app.srcdir), os.environ)
    config.site_url = site_address(url, os.environ)
    options = config.html_theme_options
    options.update(repository_url=url or "", repository_branch=branch)
    if url is None:
        options.update(launch_buttons={})
        return
    options.update(use_repository_button=True)
    if "github" not in url.split("/")[2] and "bitbucket" not in url.split("/")[2]:
        # The theme refuses a host that it cannot name. This only picks the icon.
        options.setdefault("repository_provider", "gitlab")


def say_where(app: Sphinx, error: Exception | None) -> None:
    if not error and app.builder.format == "html":
        logging.getLogger(__name__).info(
            f"The notebooks to download link to {app.config.site_url}. "
            "To publish anywhere else, build with BOOK_SITE_URL set to that address."
        )


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_config_value("site_url", LOCAL, "html")
    app.connect("build-finished", say_where, priority=800)
    app.connect("config-inited", configure, priority=100)
    return {"parallel_read_safe": True}
