"""The files of a report.

``publishing`` runs notebook 12 and writes them. ``results_json`` has the figures for programs, and
``tables`` the larger tables of the notebook. ``pages`` makes the HTML, with ``responsive_figures``
and ``responsive_tables`` for narrow screens, and ``summary`` sets several scenarios side by side.
"""
