solution status: optimal solution found
objective value:                                   98
x_0_0                                               1 	(obj:0)
x_1_2                                               1 	(obj:19)
x_2_2                                               1 	(obj:26)
x_3_1                                               1 	(obj:13)
balance_1_0                                        11 	(obj:3)
most_moved                                          1 	(obj:7)
z_0_0                                               1 	(obj:0)
z_0_1                                               1 	(obj:0)
z_1_1                                               1 	(obj:0)
y_0_0                                               1 	(obj:0)
y_0_1                                               1 	(obj:0)
