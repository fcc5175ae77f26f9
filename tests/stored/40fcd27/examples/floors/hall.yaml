# An invented site, described by a drawing and a robot's data sheet.
#
#     rmfs report examples/floors/hall.yaml --out build/drawn

name: A drawn floor
target_turnover: 150
orders_per_hour: 360

floor_plan: hall.txt        # beside this file; it gives the stations and every trip
cell_size: 1.1              # metres
pod_share: 85%              # of the storage places
storage: random             # or nearest: a pod returns to the nearest free place

speed: 1.5                  # top speed, in metres per second
acceleration: 1
deceleration: 1
turn_time: 0.8              # seconds for a quarter turn
lift_time: 2.5

pick_time: 12
robot_pick_time: 8          # the robot leaves while the picker still packs
pick_scv: 0.4
replenishment_share: 15%
replenishment_time: 30
replenishment_scv: 0.4
