# An invented purchase: is the offer enough, and is there a cheaper way?
#
#     rmfs report examples/purchase.yaml --out build/buy

name: An offer of 24 robots
target_turnover: 120
robots: 24                  # the fleet to be checked
demand_margin: 15%          # growth that a second, larger fleet must bear

orders_per_hour: 560
pick_stations: 2
pick_time: 10
pick_scv: 0.4

robot_cost: 9000            # a year, in any one currency
picker_cost: 45000          # for a picker's or replenisher's place, over all shifts
station_cost: 6000
