Columns
    Index Status        Lower        Upper       Primal         Dual  Type        Name
        0                   0            8                            Continuous  balance_0_0
        1                   0           12                            Continuous  balance_1_0
        2                   0           18                            Continuous  balance_2_0
        3                   0           10                            Continuous  load_0_0
        4                   0           28                            Continuous  load_0_1
        5                   0           13                            Continuous  load_1_0
        6                   0           31                            Continuous  load_1_1
        7                   0            8                            Continuous  load_2_0
        8                   0           26                            Continuous  load_2_1
        9                   0            4                            Continuous  most_moved
       10                   0            1                            Integer     x_0_0
       11                   0            1                            Integer     x_0_1
       12                   0            1                            Integer     x_0_2
       13                   0            1                            Integer     x_1_1
       14                   0            1                            Integer     x_1_2
       15                   0            1                            Integer     x_2_0
       16                   0            1                            Integer     x_2_1
       17                   0            1                            Integer     x_2_2
       18                   0            1                            Integer     x_3_0
       19                   0            1                            Integer     x_3_1
       20                   0            1                            Integer     x_3_2
       21                   0            1                            Continuous  z_0_0
       22                   0            1                            Continuous  z_0_1
       23                   0            1                            Continuous  z_1_0
       24                   0            1                            Continuous  z_1_1
       25                   0            0                            Continuous  zero_capacity_0_0
       26                   0            1                            Continuous  y_0_0
       27                   0            1                            Continuous  y_0_1
Rows
    Index Status        Lower        Upper       Primal         Dual  Name
        0                   0          inf                            absent_0_0
        1                   0          inf                            absent_0_1
        2                   0          inf                            absent_1_0
        3                   0          inf                            absent_1_1
        4                   1            1                            assign_0
        5                   1            1                            assign_1
        6                   1            1                            assign_2
        7                   1            1                            assign_3
        8                -inf            1                            better
        9                -inf            3                            capacity_0_0
       10                -inf           50                            capacity_0_1
       11                -inf            7                            capacity_1_0
       12                -inf           30                            capacity_1_1
       13                -inf           20                            capacity_2_0
       14                -inf           40                            capacity_2_1
       15                -inf            1                            conflict_0_0
       16                -inf            1                            conflict_0_1
       17                -inf            1                            conflict_0_2
       18                -inf            0                            dependency_1_0_0
       19                -inf            0                            dependency_1_0_1
       20                -inf           10                            least_balance_0_0
       21                -inf            6                            least_balance_1_0
       22                -inf            0                            least_balance_2_0
       23                -inf            8                            least_load_0_0
       24                -inf           20                            least_load_0_1
       25                -inf           10                            least_load_1_0
       26                -inf           25                            least_load_1_1
       27                -inf           15                            least_load_2_0
       28                -inf           30                            least_load_2_1
       29                   0          inf                            location_0_0
       30                   0          inf                            location_0_1
       31                   2          inf                            moved_0
       32                   1          inf                            moved_1
       33                   1          inf                            moved_2
       34                   0          inf                            moved_fixed
       35                -inf            0                            present_0_0
       36                -inf            0                            present_0_1
       37                -inf            0                            present_1_0
       38                -inf            0                            present_1_1
       39                -inf            0                            present_2_0
       40                -inf            0                            present_2_1
       41                   2          inf                            spread_0

Model status: Infeasible

Objective value: inf
