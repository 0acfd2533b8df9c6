"""A model's head in floating point, as C or Python. m2cgen writes the arithmetic, and templates the interface."""

import re
import textwrap
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from imuforge_codegen.c.syntax import check_prefix, string_literal
from imuforge_codegen.heads import CentroidHead
from imuforge_codegen.model import Model
from imuforge_codegen.templating import comment

_SCORES = {
    "linear": "natural log odds, as scikit-learn's decision_function; their softmax gives probabilities",
    "centroids": "the probability of each class, given the nearest centroid",
    "trees": "probabilities, averaged over the trees' leaves as scikit-learn's predict_proba does",
}


def emit_float_c(model: Model, name: str) -> dict[str, str]:
    import m2cgen

    code = m2cgen.export_to_c(_estimator(model, name), function_name="head")
    code = re.sub(r"^void ", "\nstatic void ", code.replace("double * input", "const double * input"), flags=re.M)
    return {f"{name}_float.{suffix}": _render(suffix, model, name, _wrap_lines(code, "\n")) for suffix in "hc"}


def emit_float_python(model: Model, name: str) -> dict[str, str]:
    import m2cgen

    code = m2cgen.export_to_python(_estimator(model, name), function_name="_head")
    code = re.sub(r"\b(?=add_vectors|mul_vector_number)", "_", code).replace("\ndef ", "\n\n\ndef ")
    return {f"{name}_float.py": _render("py", model, name, _wrap_lines(code, " \\\n"))}


def _estimator(model: Model, name: str) -> Any:
    from .estimators import rebuild_estimator  # scikit-learn is slow to import, and no other export needs it

    check_prefix(name)
    return rebuild_estimator(model)


def _wrap_lines(code: str, separator: str) -> str:
    """Wrap long lines: m2cgen writes a whole linear head on one, which is longer than some compilers take."""

    def wrap(line: str) -> str:
        text = line.lstrip()
        indent = line.removesuffix(text)
        parts = textwrap.wrap(text, 104, break_long_words=False, break_on_hyphens=False)
        return indent + f"{separator}{indent}    ".join(parts)

    return "\n".join(map(wrap, code.splitlines()))


def _render(suffix: str, model: Model, name: str, code: str) -> str:
    templates = Environment(
        loader=PackageLoader(__package__), undefined=StrictUndefined, trim_blocks=True, keep_trailing_newline=True
    )
    templates.filters.update(comment=comment, literal=string_literal, ascii=ascii)
    rows = model.head.probabilities if isinstance(model.head, CentroidHead) else ()
    return templates.get_template(f"float.{suffix}.j2").render(
        name=name,
        NAME=name.upper(),
        model=model,
        hash=f"0x{model.hash:08x}",
        scores=_SCORES[model.head.type],
        code=code,
        clusters=[[share / sum(row) for share in row] for row in rows],
    )
