# An invented shop with two shifts, six days a week, and two trucks a day. Orders come at all hours.
#
#     rmfs report examples/cutoffs.yaml --out build/cutoffs

name: Two shifts and two trucks
working_days: Mon-Sat
cutoffs:                    # ordered by: picked by
  "12:00": "14:00"
  "18:00": "20:00"
target_quantile: 98%        # of the orders must make their cut-off

profile:                    # orders an hour, from each time on; on Sundays too
  "00:00": 15
  "07:00": 110
  "12:00": 170
  "18:00": 120
  "22:00": 40
order_sizes: {1: 60%, 2: 25%, 4: 15%}   # lines: fraction of the orders
pod_coverage: 0.2%          # 40 products on a pod, of 20,000 in stock

pick_stations: 3
open_stations:              # how many take new orders, from each time on
  "06:00": 3                # the early shift
  "10:00": 0
  "10:30": 3
  "14:00": 2                # the late shift
  "18:30": 0
  "19:00": 2
  "22:00": 0
dispatch: shortest-queue

pick_time: 12               # for each line
travel_scv: 0.1
pick_scv: 0.4
replenishment_scv: 0.4
