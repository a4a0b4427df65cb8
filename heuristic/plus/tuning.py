"""The constants of smart-plus. All are ratios, so none depends on the unit of cost or of a resource."""

# How often each kind of move is proposed, in the order of proposals.py.
PRICED_MIX = (40, 20, 8, 15, 20, 8, 8, 5)
STRICT_MIX = (40, 20, 8, 25, 8, 12, 10, 5)

PRICED = True  # whether hot rounds may break constraints at a price
HOTTEST = 0.14  # the highest temperature, as a share of the typical process size
HOT_WORK = 100_000  # for each process, that a hot round should get
LOCKED = 0.5  # waste a machine, in units of the highest temperature, above which every round is hot
SCARCE = 20  # repricings in the whole run, a machine, below which a priced hot round is apt to end infeasible
SCARCE_HEAT = 0.3  # of the strict rounds that then stand in, as a share of the highest temperature
STRESS = 5.0  # what a later round multiplies one wasteful lane's weight by at first
STRESS_SHARE = 0.6  # of the round, over which that fades
PRICED_RANGE = 50.0  # how many times the temperature falls from its highest while constraints are priced
PRICED_SHARE = 0.87  # of a hot round's time
RISE = 0.003  # of a broken constraint's price at each repricing, in a round of 8,000 repricings
CLOSING = 600.0  # the rise while closing, times the round's repricings
DEEP_CLOSING = 120.0  # likewise, in a deep round
RAMP = 5.0  # how many times the rise grows over the round
DECAY = 0.07  # of an unbroken one's, as a share of the rise
LEAST_PRICE = 0.1  # times a resource's usual price
STRICT_PRICE = 1_024  # likewise
LEAST_AREA_PRICE = 1.5  # times the temperature
AWAY_PRICE = 1.5  # likewise
SMALL = 5.0  # a process below so many times the temperature is drawn less often
PRICED_FOCUS, STRICT_FOCUS = 0.6, 1.0  # how much more often a machine is drawn for the cost that it wastes

# Deep rounds. Their depth runs from 0 at the highest temperature to 1 at the lowest priced one, on a log scale.
FRESH_SHARE = 0.3  # of the time, in which they start at depth 0 and so forget the best solution
DEPTHS = (0.15, 0.45)  # at which they start after that: at first, and at last
SETTLED = 0.62  # the depth at which the large processes have found their machines
DEEP_SHARES = (0.72, 0.85)  # of the round's time, by which it has reached that depth, and depth 1
DEEP_WORK = 45_000  # for each process, at least

# Thrifty rounds. Their heat is the start temperature in units of the mean cost of one move.
THRIFTY = True  # whether there are any
HEATS = (0.005, 0.15, 5.0)  # the lowest, the first where little is wasted, and the highest
THRIFTY_RANGE = 3.0  # how many times the temperature falls while prices rise
THRIFTY_SHARE = 0.75  # of the round's time, in which they rise
FIRST_PRICE = 4.0  # of a typical process on an overloaded machine, times the temperature
HARD_PRICE = 10.0  # how many times less the hard lanes are discounted
GROWTH = 24.0  # the logarithm of how far the price of a lane rises if it is over its limit all the while
FLOOR_GROWTH = 300.0  # how many times the least price grows, lest a small excess be traded for a large one elsewhere
THRIFTY_DECAY = 0.1  # of the price of a lane within its limit, as a share of the rise
THRIFTY_AREA_PRICE = 10.0  # the least price of an unmet dependency, times the temperature
