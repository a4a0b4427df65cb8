Model status
Optimal

# Primal solution values
Feasible
Objective 98
Objective_bound 98
MIP_rel_gap 0
# Columns -11 sparse
balance_1_0 11 1
most_moved 1 9
x_0_0 1 10
x_1_2 1 14
x_2_2 1 17
x_3_1 1 19
z_0_0 1 21
z_0_1 1 22
z_1_1 1 24
y_0_0 1 26
y_0_1 1 27
