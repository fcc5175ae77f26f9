# An invented site with twelve picking stations, described by its floor plan, with charging.
#
#     rmfs report examples/twelve_stations.yaml --out build/twelve

name: Twelve stations with charging
target_turnover: 180
target_quantile: 95%        # 19 tasks in 20 must be picked within that time

orders_per_hour: 1250
pods_per_order: 1.6

pick_stations: 12
pick_time: 14
pick_scv: 0.4
replenishment_share: 15%
replenishment_time: 45
replenishment_scv: 0.4

# The floor gives every trip its time, so no trip times are listed.
length: 60                  # metres between the two sides with stations
width: 48
speed: 1.3                  # metres per second, turns and stops included
lift_time: 3

chargers: 10
charge_time: 600            # ten minutes...
tasks_per_charge: 50        # ...after this many tasks, give or take a tenth
charge_scv: 0.1
