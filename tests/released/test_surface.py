"""The released surface still stands: the API, the command line and the JSON keys.

Each text file here has a fact on each line. A release adds its new facts, and no line is ever changed or removed.
`IMUFORGE_PIN=1 pytest tests/released` adds them.
"""

import argparse
import dataclasses
import hashlib
import inspect
import json
import os
import typing
from pathlib import Path

import pytest

import imuforge
from imuforge.cli.main import main
from imuforge.cli.parser import parser
from imuforge.device import diagnosis
from imuforge.device.serial.protocol import Request
from imuforge.recordings.fetching.catalogue import DATA_SETS
from imuforge.studies import methods
from support import enrolling, made_up, mirror, planted
from support.fake_device import device, hello, samples

HERE = Path(__file__).parent


def assert_still_true(name, facts, prefix=""):
    path, facts = HERE / name, set(facts)
    released = set(path.read_text("utf-8").splitlines())
    own = {fact for fact in released if fact.startswith(prefix)}
    assert sorted(own - facts) == []
    if os.environ.get("IMUFORGE_PIN"):
        path.write_text("".join(f"{fact}\n" for fact in sorted(released | facts)), "utf-8")
    else:
        assert own


def shown(default):
    if isinstance(default, os.PathLike):
        return repr(os.fspath(default))
    return "<an object>" if " at 0x" in repr(default) else repr(default)


def parameters(name, function):
    """A parameter keeps its name, position and default, and a new one must be optional."""
    taken = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    starred = {inspect.Parameter.VAR_POSITIONAL: "*", inspect.Parameter.VAR_KEYWORD: "**"}
    required = [each.name for each in taken if each.default is each.empty and each.kind not in starred]
    yield f"{name} requires ({', '.join(required)})"
    for position, each in enumerate(taken, 1):
        default = "" if each.default is each.empty else f"={shown(each.default)}"
        place = f" at {position}" if each.kind < each.VAR_POSITIONAL else ""
        yield f"{name} takes {starred.get(each.kind, '')}{each.name}{default}{place}"


def our_classes(annotation):
    if inspect.isclass(annotation) and getattr(annotation, "__module__", "").startswith("imuforge"):
        yield annotation
    for argument in typing.get_args(annotation):
        yield from our_classes(argument)


def members(name, cls):
    """The public attributes and methods of a class, and those of the unnamed classes that its fields hold."""
    if cls is imuforge.Model:  # its other attributes are internal
        yield from (f"{name} has {each}" for each in ("labels", "hash") if each in {*dir(cls), *cls.model_fields})
        return
    fields = typing.get_type_hints(cls) if dataclasses.is_dataclass(cls) else {}
    ours = (base for base in cls.__mro__ if base.__module__.startswith("imuforge"))
    for each, member in ({key: value for base in ours for key, value in vars(base).items()} | fields).items():
        if each.startswith(("_", "set_")):  # scikit-learn adds `set_fit_request` and the like
            continue
        yield f"{name} has {each}"
        if inspect.isfunction(member) and member.__module__.startswith("imuforge"):
            yield from parameters(f"{name}.{each}", member)
        elif each in fields and each != "corpus":  # what `cut_windows` keeps there is internal
            yield from held(f"{name}.{each}", member)


def held(name, annotation):
    for cls in our_classes(annotation):
        public = any(getattr(module, cls.__name__, None) is cls for module in (imuforge, methods))
        yield from [f"{name} is {cls.__name__}"] if public else members(name, cls)


def api(module):
    for each in module.__all__:
        name, value = f"{module.__name__}.{each}", getattr(module, each)
        yield f"{name} exists"
        if inspect.isclass(value):
            yield from members(name, value)
            if issubclass(value, Exception):
                yield from (f"{name} is {base.__name__}" for base in value.__mro__[1:-2])
            if inspect.isfunction(value.__init__) and value is not imuforge.Model:
                yield from parameters(name, value.__init__)
        elif callable(value):
            yield from parameters(name, value)
            yield from held(f"{name}()", inspect.signature(value).return_annotation)
        else:
            yield from (f"{name} holds {key}" for key in value)


def test_the_api_keeps_its_names_parameters_and_results():
    assert_still_true("api.txt", [*api(imuforge), *api(methods)])


def command_line(name, command):
    """A flag keeps its spellings, its number of values, its default and its choices, and a new one must be optional."""
    actions = command._actions
    positional = [action for action in actions if not action.option_strings]
    required = [(action.option_strings or [action.metavar or action.dest])[-1] for action in actions if action.required]
    yield f"{name} requires ({', '.join(sorted(required))})"
    for action in actions:
        if isinstance(action, argparse._SubParsersAction):
            for each, subcommand in action.choices.items():
                yield from command_line(f"{name} {each}", subcommand)
            continue
        for flag in action.option_strings or [f"{action.metavar or action.dest} at {positional.index(action) + 1}"]:
            count = {None: "a value", 0: "no value", "?": "a value or none", "+": "values"}[action.nargs]
            yield f"{name} {flag} takes {count}"
            if action.nargs != 0 and action.default not in (None, []):
                yield f"{name} {flag} defaults to {shown(action.default)}"
            yield from (f"{name} {flag} can be {choice}" for choice in action.choices or ())


def test_the_commands_keep_their_flags():
    assert_still_true("commands.txt", command_line("imuforge", parser()))


NAMED_BY_THE_DATA = {"per_subject", "per_class", "per_class_precision", "windows", "hurts"}


def keys(path, value):
    if isinstance(value, list):
        for item in value:
            yield from keys(f"{path.removesuffix('.')}[].", item)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}{key}"
            if key not in NAMED_BY_THE_DATA:
                yield from keys(f"{path}{key}.", item)


@pytest.fixture
def check(tmp_path, monkeypatch, capsys, recordings, model):
    """Runs a command with `--json`, in a folder with `data` and `model.json`, and checks the keys that it gives."""
    made_up.write_tree(tmp_path / "data", recordings)
    imuforge.save_model(model, tmp_path / "model.json")
    monkeypatch.chdir(tmp_path)

    def check(line, status=0, case=None):
        assert main([*line.split(), "--json"]) == status
        prefix = f"{case or line.split()[0]}: "
        assert_still_true("json.txt", keys(prefix, json.loads(capsys.readouterr().out)), prefix)

    return check


@pytest.mark.slow
@pytest.mark.parametrize(
    "line",
    [
        "boards",
        "build model.json --board microbit -o out",
        "demo data",
        "evaluate data --unknown --smooth",
        "export model.json --to c -o out",
        "flash --recorder --board esp32 --port somewhere --dry-run",
        "import data -o data.h5",
        "predict model.json data --summary",
        "report data --using model.json -o report.html",
        "select data",
        "train data -o new.json",
        "validate model.json data --emulate microbit --subjects p1",
    ],
)
def test_a_command_keeps_its_json_keys(check, line):
    check(line)


def test_a_missed_budget_keeps_its_json_keys(check):
    check("train data -o new.json --flash 100", status=1, case="train over budget")


@pytest.mark.slow
def test_evaluate_keeps_the_keys_of_its_confusions(check, tmp_path):
    made_up.write_tree(tmp_path / "alike", made_up.body({"leg.acc": ["kick"]}))
    check("evaluate alike --model lda", case="evaluate with errors")


def test_inspect_keeps_its_json_keys(check, tmp_path, recordings):
    pulse = recordings[0].samples[:, 0] * 0 + 70
    imuforge.import_recordings(
        tmp_path / "data.h5", [dataclasses.replace(recordings[0], heart_rate_bpm=pulse, assignment="test")]
    )
    check("inspect data.h5")


def test_fetch_keeps_its_json_keys(check, monkeypatch):
    names, sha256 = DATA_SETS["dsa"].files[:1], hashlib.sha256(b"1,2\n").hexdigest()
    monkeypatch.setitem(
        DATA_SETS, "dsa", dataclasses.replace(DATA_SETS["dsa"], files=names, hashed=names, sha256=sha256)
    )
    monkeypatch.setenv("no_proxy", "*")
    with mirror.serving(mirror.zipped({names[0]: "1,2\n"})) as server:
        check(f"fetch dsa -o cache --mirror {server.url}")


@pytest.mark.slow
def test_study_keeps_its_json_keys(check, tmp_path):
    imuforge.import_recordings(tmp_path / "dsa.h5", planted.like_dsa(["p5"]))
    check("study personal-kmeans dsa.h5 -o out --quick")


def test_serve_keeps_its_json_keys(check, monkeypatch):
    monkeypatch.setattr(imuforge, "serve", lambda *_, ready, **__: ready("http://127.0.0.1:1/"), raising=False)
    check("serve --no-browser")


def test_enrol_keeps_its_json_keys(check, tmp_path):
    made_up.write_tree(tmp_path / "wearer", enrolling.RECORDINGS)
    imuforge.save_model(enrolling.MODEL, tmp_path / "model.json")
    check("enrol model.json wearer -o mine.json")


@pytest.mark.slow
def test_the_serial_commands_keep_their_json_keys(check, monkeypatch):
    with device({(Request.STREAM, b"\1"): [samples(*range(25))]}) as port:
        check(f"record -o takes --subject p9 --activities hop --seconds 1 --countdown 0 --port {port}")
    with device({(Request.RELEASE, b""): [b"walk 72%\r\n"]}, hello(7)) as port:
        check(f"monitor --port {port} --seconds 1.5")
    monkeypatch.setattr(diagnosis, "_TOOLS", {})
    check("doctor")
