"""Writing files so that an interruption cannot leave half of one."""

import os
from collections.abc import Mapping
from pathlib import Path


def write_whole(path: Path, content: bytes) -> None:
    """Replace ``path`` in one step, making its folder if need be."""
    write_together(path.parent, {path.name: content})


def write_together(folder: Path, contents: Mapping[str, bytes]) -> None:
    """Replace several files, but none before all are on disk."""
    folder.mkdir(parents=True, exist_ok=True)
    drafts = {name: folder / f".{name}.{os.getpid()}.part" for name in contents}
    try:
        for name, draft in drafts.items():
            if (folder / name).is_dir():
                raise IsADirectoryError(f"{folder / name} is a folder, where a file should go")
            draft.write_bytes(contents[name])
        for name, draft in drafts.items():
            draft.replace(folder / name)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
