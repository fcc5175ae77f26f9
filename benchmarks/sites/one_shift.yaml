# Invented. One long shift with a break, orders of several pods, and costs.
name: Seven stations in one shift
target_turnover: 2700
target_quantile: 95%
profile: {"07:00": 350, "09:00": 520, "13:00": 600, "16:00": 300, "18:00": 0}
order_sizes: {1: 60%, 2: 25%, 4: 15%}
pick_stations: 7
replenishment_stations: 3
open_stations: {"07:00": 7, "12:00": 0, "12:30": 7, "19:00": 0}
pick_time: 15
pick_scv: 0.5
replenishment_share: 15%
replenishment_time: 40
replenishment_scv: 0.5
length: 60
width: 45
speed: 1.3
lift_time: 3
chargers: 5
charge_time: 600
tasks_per_charge: 50
charge_scv: 0.1
robot_cost: 8000
picker_cost: 50000
station_cost: 5000
charger_cost: 1200
