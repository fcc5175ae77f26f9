"""How a fresh run of a notebook is compared with the committed one."""

import base64
import re

from rmfs_lib.plots import sameness

OF_THE_PAPER = [*(f"0{n}" for n in range(10)), "16"]  # the lessons with all its parameters
FILM = re.compile(r"data:image/gif;base64,([^\"]+)")  # inside an output's HTML


def outputs(notebook):
    for cell in notebook.cells:
        if "nbval-ignore-output" not in cell.metadata.get("tags", []):
            yield from cell.get("outputs", [])


def texts(notebook):
    """Every output but images, including the LaTeX and HTML that nbval skips."""
    found = []
    for output in outputs(notebook):
        data = dict(output.get("data", {"stream": output.get("text")}))
        if "text/html" in data:
            data["text/html"] = FILM.sub("", data["text/html"])
        found += [text for kind, text in sorted(data.items()) if not kind.startswith("image/")]
    return found


def images(notebook):
    encoded = []
    for data in (output.get("data", {}) for output in outputs(notebook)):
        if "image/png" in data:
            encoded.append(data["image/png"])
        encoded += FILM.findall(data.get("text/html", ""))
    return [base64.b64decode(image) for image in encoded]


def same_picture(one, other):
    """For a PNG or a GIF, which are compared alike."""
    return sameness.same("picture.png", one, other)


def assert_same_figure(fresh, committed):
    assert committed.exists(), f"{committed.name} is not committed"
    same = sameness.same(fresh.name, fresh.read_bytes(), committed.read_bytes())
    assert same, f"{fresh.name} changed"


def sentences(notebook):
    """The plain text of every output, with the figures' titles."""
    return [output.get("data", {}).get("text/plain", "") for output in outputs(notebook)]


def declared(notebook):
    """The parameters cell's values, but for the folder of the figures."""
    source = next(c.source for c in notebook.cells if "parameters" in c.metadata.get("tags", []))
    values = {}
    exec(source, {}, values)
    del values["figure_dir"]
    return values


def flat(results, path=()):
    """Nested results as one mapping."""
    if not isinstance(results, dict | list):
        return {path: results}
    items = results.items() if isinstance(results, dict) else enumerate(results)
    return {k: x for key, part in items for k, x in flat(part, (*path, key)).items()}
