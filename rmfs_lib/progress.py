"""Progress bars for work that turns out to be long. TQDM_DISABLE=1 switches them off."""

from typing import Any

_options: dict[str, Any] = {"delay": 0.5, "leave": False}


def bar(description: str, **options: Any) -> Any:
    from tqdm import tqdm

    return tqdm(desc=description, **_options | options)


def hide() -> None:
    """For notebooks, whose stored outputs must not depend on how fast they ran."""
    _options["disable"] = True
