"""Semi-open queueing networks (SOQN) for robotic mobile fulfilment systems (RMFS).

Times are in seconds, rates per second. Xie and Otten's model and method are in ``rmfs_lib.paper``.
``__init__.pyi`` lists the names. Each is loaded on first use, so that a program loads only the
parts that it needs.
"""

import pkgutil

import lazy_loader

__getattr__, __dir__, _names = lazy_loader.attach_stub(__name__, __file__)

# Without the modules, or ``import *`` would load them all.
__all__ = sorted(set(_names) - {module.name for module in pkgutil.iter_modules(__path__)})
