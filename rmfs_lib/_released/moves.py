"""Where the modules and names of c1ab8dc and c79c510 are today."""

# For each module that is gone, the modules that hold its names.
MOVED = {
    "files": "_files",
    "frozen": "_frozen",
    "methods.external_queue": "paper.step3_external_queue",
    "methods.jit": "_jit",
    "methods.lost_customers": "paper.step1_lost_customers",
    "methods.paper": "paper.solver",
    "methods.product_form": "paper.product_form",
    "network": "paper.network",
    "node": "paper.node",
    "progress": "_progress",
}

# Within those, the old name of each class, function or constant that has a new one.
RENAMED: dict[str, str] = {}
