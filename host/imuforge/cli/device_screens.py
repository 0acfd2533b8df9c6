"""What the commands that concern a board print for people."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ..reporter import counted
from .layout import Row, columns, next_command, quoted
from .terminal import one_line

if TYPE_CHECKING:
    from ..device.building.image import Image
    from ..device.diagnosis import Check
    from ..device.flashing.writing import Flashed
    from ..device.listing import BoardSummary
    from ..device.live.monitoring import LiveDecision
    from ..device.live.takes import Take
    from ..device.validation.validating import Validation


def boards(known: Sequence[BoardSummary]) -> str:
    rows = [(board.name, board.title, board.runtime, board.route, " ".join(board.sensors)) for board in known]
    return columns([("Board", "Title", "Runtime", "Route", "Sensors"), *rows])


def built(image: Image) -> str:
    flash, ram = (f"for the whole {image.board} image", "stack included") if image.elf else ("of files", "by estimate")
    rows = [
        ("Flash", f"{image.flash:,} bytes, {flash}"),
        ("RAM", f"{image.ram:,} bytes, {ram}"),
        ("Wrote", ", ".join(map(str, image.files))),
    ]
    return columns(rows)


def flashed(done: Flashed, model_file: Path | None) -> str:
    what = f"model {done.hash}{', for replay only' if done.replay_only else ''}" if model_file else "the recorder"
    rows: list[Row] = [("Board", f"{done.board} on {done.port}"), ("Firmware", what)]
    if done.verified is None:
        rows += [("Would overwrite", done.overwrites), *(("Would run", quoted(line)) for line in done.commands)]
        return columns(rows)
    rows += [("Saved", str(path)) for path in done.saved]
    if not done.verified:
        return columns(rows)
    rows.append(("Checked", "the board gives this firmware's hash over serial"))
    if model_file:
        following = next_command("validate", model_file, "DATA", "--port", done.port)
    else:
        following = next_command("record", "-o", "recordings", "--subject", "p1", "--activities", "sit,walk")
    return f"{columns(rows)}\n\n{following}"


def validated(validation: Validation) -> str:
    return columns(validation_rows(validation))


def validation_rows(found: Validation) -> list[Row]:
    rows: list[Row] = []
    if found.instructions is not None:
        rows.append(("Instructions", f"{found.instructions:,} per decision, with its whole hop, in emulation"))
    if found.decision_us is not None and found.longest_push_us is not None:
        clock = "in emulation, at one instruction a clock" if found.emulated else "by the device's clock"
        times = f"{found.decision_us / 1000:.3g} ms per decision (longest push {found.longest_push_us / 1000:.3g} ms)"
        rows.append(("Time", f"{times}, {clock}"))
    where = f"{found.board} in emulation" if found.emulated else found.board
    rows.append(("Windows compared", f"{found.windows:,} over serial, on {where}"))
    verdict = "" if found.mismatches else ": every feature, score and class equals Python's"
    rows.append(("Mismatches", f"{found.mismatches:,}{verdict}"))
    if found.retries:
        rows.append(("Link", f"{counted(found.retries, 'request')} had to be sent again"))
    return rows


def recorded(takes: Sequence[Take], folder: Path) -> str:
    rows = [(str(take.file), f"{take.duration_s:.1f}", f"{take.samples:,}", f"{take.dropped:,}") for take in takes]
    return f"{columns([('File', 'Seconds', 'Samples', 'Dropped'), *rows])}\n\n{next_command('inspect', folder)}"


def live(decision: LiveDecision) -> str:
    bar = "#" * round(min(decision.confidence, 100) / 10)
    return f"{decision.time_s:7.1f} s  {decision.confidence:3}% {bar:.<10}  {one_line(decision.label)}"


def checked(checks: Sequence[Check]) -> str:
    return columns([(check.verdict, check.name, check.detail) for check in checks])
