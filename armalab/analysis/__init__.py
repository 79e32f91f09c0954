"""What is built on fits: choosing an order, backtests and long memory."""
