"""Functions of the lag, and the times and transport coefficients that come from them."""
