"""`imuforge serve`: serves the local page, and opens it in the browser."""

from argparse import ArgumentParser, Namespace
from contextlib import ExitStack, suppress
from pathlib import Path

import imuforge

from ...files import temporary_folder
from ...reporter import Reporter
from .. import flags
from ..outcome import Outcome


def add_flags(command: ArgumentParser) -> None:
    add = command.add_argument
    add("model_file", metavar="MODEL", type=Path, nargs="?", help="what decides (default: the project's model.json)")
    meaning = "the project folder, for recordings, model and report (default: imuforge-project)"
    flags.add_output(command, "DIR", meaning, required=False)
    command.set_defaults(output=Path("imuforge-project"))
    add("--http-port", metavar="N", type=int, help="on 127.0.0.1; 0 is any free port (default: 8765, if it is free)")
    add("--no-browser", action="store_true", help="only print the page's address")
    meaning = "answer only those who have this secret, which the address then holds (alone: a random one)"
    add("--token", metavar="SECRET", nargs="?", const=True, help=meaning)


def run(arguments: Namespace, reporter: Reporter) -> Outcome:
    import threading
    import webbrowser

    result = {"url": None, "project": arguments.output}

    def ready(url: str) -> None:
        result["url"] = url
        reporter.tell(f"The page is at {url} and keeps its files in {arguments.output}. Ctrl-C ends it.")
        if not arguments.no_browser:  # some browsers do not return until they are closed
            threading.Thread(target=webbrowser.open, args=(_way_in(url, stack),), daemon=True).start()

    model = flags.optional_model(arguments)
    with ExitStack() as stack, suppress(KeyboardInterrupt):  # the usual way to end it
        port, token = arguments.http_port, arguments.token
        imuforge.serve(model, arguments.output, http_port=port, ready=ready, token=token, reporter=reporter)
    return Outcome(result, "")


def _way_in(url: str, stack: ExitStack) -> str:
    """What to give the browser. Other accounts can read its command line, so a token goes in a private file."""
    if "?token=" not in url:
        return url
    page = stack.enter_context(temporary_folder()) / "open.html"
    page.write_text(f'<!doctype html><meta http-equiv="refresh" content="0;url={url}"><a href="{url}">imuforge</a>')
    return page.as_uri()
