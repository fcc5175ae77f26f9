"""A planner's report, from the file that they wrote to the page that they forward.

``inputs`` turns what was written into a ``Scenario``. ``fleet_study`` answers it, from the
``parts`` and from the search for a better ``design``. Notebook 12 shows that study in the words of
``text``, and ``output`` runs the notebook and writes the files.
"""

from rmfs_lib.report.fleet_study import Study, study
from rmfs_lib.report.inputs.parameters import ALL_PARAMETERS
from rmfs_lib.report.output.results_json import read_results
from rmfs_lib.report.parts.plan import Plan

__all__ = ["ALL_PARAMETERS", "Plan", "Study", "read_results", "study"]
