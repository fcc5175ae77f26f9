"""A planner's report, from the file they wrote to the page they forward.

``spelling`` reads names and numbers as people write them, ``scenario`` checks one set of
parameters, ``documents`` and ``tables`` read the two kinds of file, ``planning`` computes what
notebook 12 shows, and ``publishing`` and ``pages`` run that notebook and write the results.
"""
