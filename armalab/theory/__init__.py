"""The ARMA process as a value, and the mathematics that follows from its coefficients."""
