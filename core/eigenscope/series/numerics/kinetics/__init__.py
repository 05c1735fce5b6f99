"""The kinetics of hydrogen bonds."""
