# The warehouse of Xie and Otten (2024). Every value but the name is the default, so keep only
# the lines that you change.
#
#     rmfs report examples/paper.yaml --out build/paper

name: The paper's warehouse
target_turnover: 120        # seconds from a task's arrival to the end of its picking, on average

orders_per_hour: 468
pods_per_order: 1

pick_stations: 2
pickers_per_station: 1
pick_time: 10               # seconds per pod
replenishment_share: 0.2    # of the pods, after picking
replenishment_time: 30

to_pod_time: 18.4           # mean trips, in seconds
to_pick_time: 34.5
to_replenishment_time: 34.5 # the trip that combi-stations save
to_storage_time: 34.5

# Squared coefficients of variation: variance / mean². The paper's 1 is exponential. For times
# that vary less, try 0.1 for trips and 0.4 for the work at the stations.
travel_scv: 1
pick_scv: 1
replenishment_scv: 1
