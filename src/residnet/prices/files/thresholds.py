"""The numbers by which a column is judged from its values.

Each is a judgement, placed between the ranges that `python -m benchmarks.layouts` measures where one is
given: on six years of 485 members of the S&P 500, a year at a time, and on ten daily and monthly bars.
A *move* is the `typical` change of the logarithm from row to row. *Memory* is the lag-1 autocorrelation.
"""

# Rows. With fewer steps than the first, the numbers say nothing, and the headings decide.
FEWEST_STEPS = 7
FEW_ROWS = 12  # enough for two signs that agree
ENOUGH_ROWS = 25  # enough for one: a memory's standard error is then 0.2
RECENT_ROWS, HISTORY_ROWS = 260, 5000  # a year of weekdays; and twenty, to find a dividend or split in

# Columns. More than the first are no one ticker's fields; the second are as many as plain bars have.
MOST_COLUMNS, PLAIN_COLUMNS = 48, 8

# Shares of the rows. Vendors' closes and settlement prices stray outside the day's range now and then.
NEARLY_ALL, MOST = 0.9, 0.8
POSITIVE = 0.95  # a price may have the odd zero for a missing value
BOTH_WAYS = (0.15, 0.85)  # bars open above their close on 43-65% of rows
FALLING = (0.08, 0.9)  # stocks fall on 17-62% of days; a hedge fund index in few months

# Memory. It is within 0.11 of zero for a close's place in the day's range, 0.7 and more for the moves of a
# 10-row average, and 0.84 and more for a stock's price and its gap to another's.
NO_MEMORY, MEMORY, LONG_MEMORY = 0.25, 0.5, 0.9
SMOOTHED_RETURNS = 0.7  # returns of illiquid funds pass `MEMORY`

# Correlation of moves. Two stocks picked at random reach 0.84, and a day's high and low 0.80.
IN_STEP = 0.96

# Sizes of a move. A stock's is 0.2-5.8%, and a volume's 7-29%, with 22% the median.
WILDEST_STOCK, WILDEST_PRICE, CALMEST_VOLUME = 0.06, 0.2, 0.08
# Against the price's own move. A day's range is 2.4-3.1, and the gap from open to close 0.8-1.0. The gap
# between two stocks changes by 0.55 and more from row to row.
STEADY, CLOSE_BY, WITHIN_RANGE, WIDE_RANGE, WIDEST_RANGE = 0.1, 1.5, 4, 8, 20
WIDEST_SPREAD = 0.4  # the logarithm of high over low, on average: 0.017 is usual, and the most seen 0.37

# `lead` is at most 0.44 for a true open and close, and 1 for columns with no order in time.
SURE_LEAD, CLEAR_LEAD, FAINT_LEAD = 0.5, 0.7, 0.85
# Against the middle of the day's range, it is 0.52-0.69 for the close and 1.45 and more for the open.
AFTER_THE_MIDDLE = 1.05

# Levels, by convention: shares trade in lots of 100, and few prices have five digits, and hardly any six.
LOT, LARGE_PRICE, HUGE_PRICE, LARGE_AMOUNT = 100, 1e4, 1e5, 1e6
# As logarithms: the least dividend that shows above rounding to cents, and a step too large to be one.
LEAST_DIVIDEND, LEAST_SPLIT = 5e-4, 0.15
# In percent, a stock's daily standard deviation is 0.4 and more; as a fraction, at most 0.11.
LEAST_PERCENT_DEVIATION = 0.2
HIGHEST_RATE = 2  # interest in percent a period, which is positive and smooth as a price is
