"""Store fresh outputs in the committed notebooks and figures: all, or those named by prefix."""

import sys

from rmfs_lib._files import write_whole
from rmfs_lib.runner import notebooks, reproducing
from tools import figure_index
from tools.figure_index import FIGURES


def main(prefixes: tuple[str, ...]) -> None:
    sources = [path for path in notebooks.shipped() if path.name.startswith(prefixes or "")]
    for source, notebook in reproducing.rerun_all(sources, FIGURES):
        write_whole(source, notebooks.to_bytes(notebook))
    figure_index.update()


if __name__ == "__main__":
    main(tuple(sys.argv[1:]))
