"""MkDocs hooks that put hardware/ in the site. Its pages stay beside the board files, since both ship in the wheel."""

from pathlib import Path

from mkdocs.structure.files import File

ROOT = Path(__file__).parent.parent


def on_files(files, config):
    """Adds the folder's pages, pictures and board files, as if it lay in docs/."""
    for path in sorted((ROOT / "hardware").rglob("*")):
        if path.suffix in (".md", ".svg", ".toml"):
            files.append(File(path.relative_to(ROOT).as_posix(), str(ROOT), config.site_dir, config.use_directory_urls))
    return files


def on_page_markdown(markdown, **_):
    """Mends the links between the two folders, which are written for the repository."""
    return markdown.replace("../hardware/", "hardware/").replace("](../docs/", "](../")
