"""Writing files so that an interruption cannot leave half of one."""

import os
from collections.abc import Mapping
from pathlib import Path


def write_whole(path: Path, content: bytes) -> None:
    """Replace ``path`` in one step, making its folder if need be."""
    write_together(path.parent, {path.name: content})


def write_together(folder: Path, contents: Mapping[str, bytes]) -> None:
    """Replace several files: all of them, or none."""
    folder.mkdir(parents=True, exist_ok=True)
    drafts = {folder / name: folder / f".{name}.{os.getpid()}.part" for name in contents}
    try:
        for (target, draft), content in zip(drafts.items(), contents.values(), strict=True):
            check_replaceable(target)
            draft.write_bytes(content)
        _replace_all(drafts)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


def check_replaceable(path: Path) -> None:
    """Refuse a folder, and a file that another program has locked, as Excel does on Windows."""
    if path.is_dir():
        raise IsADirectoryError(f"{path} is a folder, where a file should go")
    if path.exists():
        _replace(path, path)


def _replace_all(drafts: Mapping[Path, Path]) -> None:
    """If one fails, those before it get their old content back."""
    earlier = list(drafts)[:-1]
    old = {target: target.read_bytes() for target in earlier if target.exists()}
    done = []
    try:
        for target, draft in drafts.items():
            _replace(draft, target)
            done.append(target)
    except BaseException:
        for target in set(done) & set(earlier):
            if target in old:
                write_whole(target, old[target])
            else:
                target.unlink()
        raise


def _replace(source: Path, target: Path) -> None:
    try:
        source.replace(target)
    except PermissionError:
        raise PermissionError(
            f"{target} cannot be replaced; if it is open in another program, close it and run again"
        ) from None
