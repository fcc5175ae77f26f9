# What `rmfs_lib` exports, for lazy_loader and for type checkers. To those, "as" marks an export.

from . import accuracy as accuracy
from . import analysis as analysis
from . import checks as checks
from . import course as course
from . import floor as floor
from . import lesson as lesson
from . import methods as methods
from . import operations as operations
from . import paper as paper
from . import plots as plots
from . import reading as reading
from . import report as report
from . import results as results
from . import simulation as simulation
from . import sizing as sizing
from . import stored as stored
from . import symbolic as symbolic
from . import warehouse as warehouse
from .analysis import analyse as analyse
from .analysis import max_arrival_rate as max_arrival_rate
from .analysis import min_robots as min_robots
from .analysis import sweep as sweep
from .floor import Floor as Floor
from .floor import GridFloor as GridFloor
from .methods.stability import UnstableError as UnstableError
from .operations import Operations as Operations
from .operations import Orders as Orders
from .paper.network import Network as Network
from .paper.network import Node as Node
from .reading.layouts import read_layout as read_layout
from .reading.logs.orders import read_orders as read_orders
from .results import AccuracyWarning as AccuracyWarning
from .results import Result as Result
from .simulation.experiment import simulate as simulate
from .simulation.run import Run as Run
from .simulation.run import ShortRunWarning as ShortRunWarning
from .simulation.tracing import Trace as Trace
from .simulation.tracing import trace as trace
from .sizing import Resampled as Resampled
from .sizing import Sizing as Sizing
from .sizing import UnreachableTargetError as UnreachableTargetError
from .sizing import resample_days as resample_days
from .sizing import size_fleet as size_fleet
from .warehouse import Warehouse as Warehouse

__all__: list[str]
