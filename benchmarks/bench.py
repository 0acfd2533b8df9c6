"""Measures imuforge beside emlearn and m2cgen, and prints tables. docs/reference/benchmark.md keeps their chief rows.

Needs the bench extra, IMUFORGE_DATA and a Unix.
"""

import argparse
import os
import warnings
from collections.abc import Callable
from pathlib import Path

import m2cgen
import numpy as np
from micropython import Form, beside, generated_forms, table
from peers import dsa, on_cores, on_host
from peers.building import COMPILERS
from peers.by_size import by_size
from peers.cache import FOLDER, ROOT
from peers.contenders import HEADLINE
from peers.features import float_features
from peers.generators import M2cgen
from peers.learners import Logistic
from peers.markdown import Excerpted, placed
from peers.on_cores import Settings

import imuforge
from imuforge.files import write_files

PAGE, PLOT = ROOT / "docs/reference/benchmark.md", "accuracy-by-size.svg"
ON_PAGE = ("summary", "pipelines", "sizes", "micropython")


def in_micropython() -> Excerpted:
    """The page keeps the rows of the last interpreter, which is 32-bit ARM's if that is installed."""
    inputs, counts = dsa.work()[0], np.vstack(dsa.stretches())
    fitted = dsa.their_model(M2cgen(Logistic())).fitted
    files = {name: beside(name) for name in ("float_model.py", "m2cgen_model.py")}
    files["head.py"] = m2cgen.export_to_python(fitted)
    arguments = f'{len(inputs.channels)}, {inputs.window}, {inputs.hop}, __import__("head").score'
    forms = {"m2cgen": Form("m2cgen_model", arguments, files, fitted.predict(float_features(inputs, [counts])))}
    for budget in (HEADLINE, dsa.Budget()):
        forms |= {f"{budget.name}, {way}": form for way, form in generated_forms(dsa.our_model(budget), counts).items()}
    lines = list(table(forms, counts, inputs.window))
    return Excerpted("\n".join(lines), "\n".join(lines[:2] + lines[2:][-len(forms) :]))


def sizes(settings: Settings, folder: Path) -> Excerpted:
    tables, plot = by_size(settings)
    write_files({folder / PLOT: plot})
    return Excerpted(*(f"![Accuracy against flash]({PLOT})\n\n{text}" for text in tables))


def main() -> None:
    sections: dict[str, Callable[[], str | Excerpted]] = {
        "summary": lambda: on_cores.summary(settings),
        "pipelines": lambda: on_cores.pipelines(settings),
        "floor": lambda: on_cores.floors(settings),
        "compilers": on_cores.compilers,
        "sizes": lambda: sizes(settings, PAGE.parent if given.write else FOLDER),
        "micropython": in_micropython,
        "host": on_host.throughput,
        "validate": on_host.validation,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"{', '.join(sections)}; all by default")
    parser.add_argument("--compiler", choices=COMPILERS, default=COMPILERS[0])
    parser.add_argument("--write", action="store_true", help="also put the chief rows and the plot in docs/")
    parser.add_argument("--no-accuracy", action="store_true", help="leave out imuforge's accuracy, the slowest part")
    parser.add_argument(
        "--profile",
        nargs="?",
        const="",
        metavar="MODEL",
        help="print only instructions and bytes by function, for the headline or for a model of DSA's right leg",
    )
    given = parser.parse_args()
    settings = Settings(given.compiler, not given.no_accuracy)
    if unknown := set(given.sections) - sections.keys():
        parser.error(f"there is no section called {min(unknown)!r}; choose from {', '.join(sections)}")
    if "IMUFORGE_DATA" not in os.environ or not dsa.folder().is_dir():
        parser.error("set IMUFORGE_DATA to a folder that holds dsa/ (see docs/reference/figures.md)")
    if not settings.cores:
        parser.error("no gcc for these cores is installed; docs/reference/benchmark.md names the packages")
    if given.write and given.no_accuracy:
        parser.error("the page needs the accuracy; leave out --write or --no-accuracy")

    warnings.simplefilter("ignore", imuforge.DataWarning)
    if given.profile is not None:
        try:
            model = imuforge.load_model(given.profile) if given.profile else dsa.our_model(HEADLINE)
        except imuforge.ImuforgeError as error:
            parser.error(str(error))
        if model.inputs != dsa.work()[0]:
            parser.error(f"{given.profile} takes other samples; train it on DSA with --sensors RL")
        print(on_cores.profile(model, settings))
        return
    for section in given.sections or sections:
        text = sections[section]()
        whole, excerpt = text if isinstance(text, Excerpted) else (text, text)
        print(f"## {section}\n\n{whole}\n", flush=True)
        if given.write and section in ON_PAGE:
            write_files({PAGE: placed(PAGE.read_text("utf-8"), section, excerpt)})


if __name__ == "__main__":
    main()
