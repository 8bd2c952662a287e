"""MkDocs hooks, so that pages which read well in the repository also work as a site."""

import posixpath
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

# Files from outside docs/ are copied here.
OUTSIDE = "repository/"
_LINK = re.compile(r"(?<=\]\()(?![a-z]+:)[^)#\s]+")
# `cluster` is mostly a column, and not the function.
_NAME = re.compile(r"(?<!<pre>)<code>(?!cluster<)((?:[A-Z]\w+\.)?\w+)</code>(?!</(?:a|autoref|b)>)")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Take in the README and whatever a page links to outside docs/, so that those links are checked too."""
    root = Path(config.docs_dir).parent
    waiting = [("README.md", None), *((f"docs/{page.src_uri}", page) for page in files.documentation_pages())]
    taken = {path for path, _ in waiting}
    while waiting:
        path, file = waiting.pop()
        if file is None:
            files.append(file := File.generated(config, _address(path), abs_src_path=str(root / path)))
        if not file.is_documentation_page():
            continue
        text = file.content_string
        targets = {link: posixpath.normpath(posixpath.join(path, "..", link)) for link in _LINK.findall(text)}
        for target in set(targets.values()) - taken:
            if not target.startswith(("docs/", "..")) and (root / target).is_file():
                taken.add(target)
                waiting.append((target, None))
        folder = posixpath.dirname(file.src_uri) or "."
        moved = {link: posixpath.relpath(_address(target), folder) for link, target in targets.items()}
        file.content_string = _LINK.sub(lambda link, moved=moved: moved[link[0]], text)
    return files


def _address(path: str) -> str:
    return path.removeprefix("docs/") if path.startswith("docs/") else OUTSIDE + path


def on_page_content(html: str, page: Page, **_: object) -> str:
    """Link each public name to its entry, and keep the copied files out of the search."""
    if page.file.src_uri.startswith(OUTSIDE):
        page.meta["search"] = {"exclude": True}
    return _NAME.sub(r'<autoref identifier="residnet.\1" optional>\g<0></autoref>', html)
