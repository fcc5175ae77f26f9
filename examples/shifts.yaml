# An invented site with an evening peak, whole orders, two shifts and breaks.
#
#     rmfs report examples/shifts.yaml --out build/shifts

name: Two shifts and an evening peak
target_turnover: 20 min     # from an order's arrival to the end of its last pick
target_quantile: 95%

profile:                    # orders an hour, from each time on
  "06:00": 90
  "09:00": 210
  "17:00": 330
  "19:00": 120
  "22:00": 0
order_sizes: {1: 60%, 2: 25%, 4: 15%}   # pods: fraction of the orders

pick_stations: 3
open_stations:              # how many take new orders, from each time on
  "06:00": 2
  "12:00": 0                # lunch
  "12:30": 2
  "14:00": 3                # the late shift
  "22:30": 0
dispatch: shortest-queue

travel_scv: 0.1
pick_scv: 0.4
replenishment_scv: 0.4
