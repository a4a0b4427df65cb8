Model status
Optimal

# Primal solution values
Feasible
Objective 98
Objective_bound 98
MIP_rel_gap 0
# Columns 28
balance_0_0 0
balance_1_0 11
balance_2_0 0
load_0_0 0
load_0_1 0
load_1_0 0
load_1_1 0
load_2_0 0
load_2_1 0
most_moved 1
x_0_0 1
x_0_1 0
x_0_2 0
x_1_1 0
x_1_2 1
x_2_0 0
x_2_1 0
x_2_2 1
x_3_0 0
x_3_1 1
x_3_2 0
z_0_0 1
z_0_1 1
z_1_0 0
z_1_1 1
zero_capacity_0_0 0
y_0_0 1
y_0_1 1
# Rows 41
absent_0_0 0
absent_0_1 0
absent_1_0 0
absent_1_1 0
assign_0 1
assign_1 1
assign_2 1
assign_3 1
capacity_0_0 0
capacity_0_1 10
capacity_1_0 4
capacity_1_1 25
capacity_2_0 12
capacity_2_1 20
conflict_0_0 1
conflict_0_1 0
conflict_0_2 1
dependency_1_0_0 -1
dependency_1_0_1 0
least_balance_0_0 -2
least_balance_1_0 6
least_balance_2_0 -4
least_load_0_0 6
least_load_0_1 10
least_load_1_0 4
least_load_1_1 25
least_load_2_0 12
least_load_2_1 20
location_0_0 0
location_0_1 0
moved_0 2
moved_1 1
moved_2 1
moved_fixed 1
present_0_0 0
present_0_1 -1
present_1_0 -1
present_1_1 0
present_2_0 0
present_2_1 0
spread_0 2

# Dual solution values
None

# Basis
HiGHS_basis_file v2
None
