"""Changes to a site: other numbers of stations, pickers and chargers, and another dispatch.

``designs`` says what may change and what it costs, and ``search`` sizes each candidate. On that,
``cheapest`` is a local search by cost, and ``remedies`` finds the least that must be added where no
fleet will do. ``what_if`` tries one change at a time, and ``options`` lists what they find.
"""
