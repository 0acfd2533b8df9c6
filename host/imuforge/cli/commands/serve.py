"""`imuforge serve`: serves the local page, and opens it in the browser."""

from argparse import ArgumentParser, Namespace
from contextlib import suppress
from pathlib import Path

import imuforge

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


def run(arguments: Namespace, reporter: Reporter) -> Outcome:
    import threading
    import webbrowser

    result = {"url": None, "project": arguments.output}

    def ready(url: str) -> None:
        result["url"] = url
        reporter.tell(f"The page is at {url} and keeps its files in {arguments.output}. Ctrl-C ends it.")
        if not arguments.no_browser:  # some browsers do not return until they are closed
            threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()

    model = flags.optional_model(arguments)
    with suppress(KeyboardInterrupt):  # the usual way to end it
        imuforge.serve(model, arguments.output, http_port=arguments.http_port, ready=ready)
    return Outcome(result, "")
