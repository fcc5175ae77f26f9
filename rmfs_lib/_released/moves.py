"""Where the modules and names of c1ab8dc and c79c510 are today."""

# For each module that is gone, the modules that hold its names.
MOVED = {
    "files": "_files",
    "frozen": "_frozen",
    "methods.jit": "_jit",
    "progress": "_progress",
}

# Within those, the old name of each class, function or constant that has a new one.
RENAMED: dict[str, str] = {}
