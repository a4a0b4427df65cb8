Columns
    Index Status        Lower        Upper       Primal         Dual  Type        Name
        0                   0            8           -0               Continuous  balance_0_0
        1                   0           12           11               Continuous  balance_1_0
        2                   0           18           -0               Continuous  balance_2_0
        3                   0           10           -0               Continuous  load_0_0
        4                   0           28           -0               Continuous  load_0_1
        5                   0           13           -0               Continuous  load_1_0
        6                   0           31            0               Continuous  load_1_1
        7                   0            8            0               Continuous  load_2_0
        8                   0           26           -0               Continuous  load_2_1
        9                   0            4            1               Continuous  most_moved
       10                   0            1            1               Integer     x_0_0
       11                   0            1           -0               Integer     x_0_1
       12                   0            1           -0               Integer     x_0_2
       13                   0            1            0               Integer     x_1_1
       14                   0            1            1               Integer     x_1_2
       15                   0            1            0               Integer     x_2_0
       16                   0            1           -0               Integer     x_2_1
       17                   0            1            1               Integer     x_2_2
       18                   0            1            0               Integer     x_3_0
       19                   0            1            1               Integer     x_3_1
       20                   0            1           -0               Integer     x_3_2
       21                   0            1            1               Continuous  z_0_0
       22                   0            1            1               Continuous  z_0_1
       23                   0            1            0               Continuous  z_1_0
       24                   0            1            1               Continuous  z_1_1
       25                   0            0            0               Continuous  zero_capacity_0_0
       26                   0            1            1               Continuous  y_0_0
       27                   0            1            1               Continuous  y_0_1
Rows
    Index Status        Lower        Upper       Primal         Dual  Name
        0                   0          inf            0               absent_0_0
        1                   0          inf            0               absent_0_1
        2                   0          inf            0               absent_1_0
        3                   0          inf            0               absent_1_1
        4                   1            1            1               assign_0
        5                   1            1            1               assign_1
        6                   1            1            1               assign_2
        7                   1            1            1               assign_3
        8                -inf            3            0               capacity_0_0
        9                -inf           50           10               capacity_0_1
       10                -inf            7            4               capacity_1_0
       11                -inf           30           25               capacity_1_1
       12                -inf           20           12               capacity_2_0
       13                -inf           40           20               capacity_2_1
       14                -inf            1            1               conflict_0_0
       15                -inf            1            0               conflict_0_1
       16                -inf            1            1               conflict_0_2
       17                -inf            0           -1               dependency_1_0_0
       18                -inf            0            0               dependency_1_0_1
       19                -inf           10           -2               least_balance_0_0
       20                -inf            6            6               least_balance_1_0
       21                -inf            0           -4               least_balance_2_0
       22                -inf            8            6               least_load_0_0
       23                -inf           20           10               least_load_0_1
       24                -inf           10            4               least_load_1_0
       25                -inf           25           25               least_load_1_1
       26                -inf           15           12               least_load_2_0
       27                -inf           30           20               least_load_2_1
       28                   0          inf            0               location_0_0
       29                   0          inf            0               location_0_1
       30                   2          inf            2               moved_0
       31                   1          inf            1               moved_1
       32                   1          inf            1               moved_2
       33                   0          inf            1               moved_fixed
       34                -inf            0            0               present_0_0
       35                -inf            0           -1               present_0_1
       36                -inf            0           -1               present_1_0
       37                -inf            0            0               present_1_1
       38                -inf            0            0               present_2_0
       39                -inf            0            0               present_2_1
       40                   2          inf            2               spread_0

Model status: Optimal

Objective value: 98
Objective bound: 98
MIP rel gap: 0%
