# Invented. Steady demand, a target for the mean, and costs.
name: Seven stations, with costs
target_turnover: 150
orders_per_hour: 1100
pick_stations: 7
replenishment_stations: 2
pick_time: 15
pick_scv: 0.5
replenishment_share: 10%
replenishment_time: 45
replenishment_scv: 0.5
length: 60
width: 60
speed: 1.3
lift_time: 3
chargers: 6
charge_time: 500
tasks_per_charge: 50
charge_scv: 0.1
robot_cost: 8000
picker_cost: 60000
station_cost: 6000
charger_cost: 1500
