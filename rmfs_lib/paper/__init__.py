"""The model and the method of Xie and Otten (2024).

=======================================  ========================  ========
what                                     file                      notebook
=======================================  ========================  ========
the semi-open network (section 2.1)      node, network             01
the two routing matrices (2.2 and 2.3)   layouts                   01
the visit ratios                         traffic_equations         02
the closed network, and stability        product_form              03
step (i), lost customers (2.4)           step1_lost_customers      04
step (ii), Norton's theorem (2.4)        step2_norton              05
step (iii), the external queue (2.4)     step3_external_queue      06
the three steps together                 solver                    07
=======================================  ========================  ========

``validation`` refuses a network that makes no sense, and ``cycle`` reads a regular detour from its
routing. Of the rest of the library, this package uses only the checks on single values and the
``Result`` that it returns.

Five fields go beyond the paper, since all methods share one ``Network``: a node's ``scv``,
``slowing`` and ``held``, and the network's ``trusted_fleet`` and ``cycle``. Their defaults give its
model.
"""
