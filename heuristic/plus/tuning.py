"""The constants of smart-plus. All are ratios, so none depends on the unit of cost or of a resource."""

# How often each kind of move is proposed, in the order of proposals.py.
PRICED_MIX = (40, 20, 8, 15, 20, 8, 8, 5)
STRICT_MIX = (40, 20, 8, 25, 8, 12, 10, 5)

PRICED = True  # whether hot rounds may break constraints at a price
HOTTEST = 0.14  # the highest temperature, as a share of the typical process size
HOT_WORK = 100_000  # for each process, that a hot round should get
STRESS = 5.0  # what a later round multiplies one wasteful lane's weight by at first
PRICED_RANGE = 100.0  # how many times the temperature falls from its highest while constraints are priced
PRICED_SHARE = 0.87  # of a hot round's time
RISE = 0.002  # of a broken constraint's price at each repricing, in a round of 8,000 repricings
RAMP = 2.5  # how many times the rise grows over the round
DECAY = 0.07  # of an unbroken one's, as a share of the rise
LEAST_PRICE = 0.1  # times a resource's usual price
STRICT_PRICE = 1_024  # likewise
LEAST_AREA_PRICE = 0.7  # times the temperature
AWAY_PRICE = 1.5  # likewise
SMALL = 5.0  # a process below so many times the temperature is drawn less often
PRICED_FOCUS, STRICT_FOCUS = 0.6, 1.0  # how much more often a machine is drawn for the cost that it wastes
