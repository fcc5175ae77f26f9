# The paper's warehouse, with less variable times, for two weeks of a real shop's orders.
# The orders are from D. Chen, Online Retail, UCI Machine Learning Repository, 2015,
# doi:10.24432/C5BW33, CC BY 4.0. They do not come with this project: "A real log" in
# docs/real_log.md says how to get them. Name the file on the command line:
#
#     rmfs report examples/online_retail/site.yaml -p order_log build/retail.csv --out build/retail
#
# The shop had no robots. Only the orders' times and sizes are real.

name: Online Retail, 7 to 20 February 2011
target_turnover: 30 min     # from an order's arrival to the end of its last pick
target_quantile: 95%
dispatch: random            # the paper's rule; with a log, the default is shortest-queue

travel_scv: 0.1
pick_scv: 0.4
replenishment_scv: 0.4
