# Invented. Steady demand, a percentile target and costs.
name: Eight stations, with costs
target_turnover: 300
target_quantile: 95%
orders_per_hour: 1400
pick_stations: 8
replenishment_stations: 3
pick_time: 14
pick_scv: 0.4
replenishment_share: 12%
replenishment_time: 50
replenishment_scv: 0.4
length: 70
width: 50
speed: 1.2
lift_time: 3
chargers: 8
charge_time: 600
tasks_per_charge: 45
charge_scv: 0.1
robot_cost: 7500
picker_cost: 76000
station_cost: 5000
charger_cost: 1200
