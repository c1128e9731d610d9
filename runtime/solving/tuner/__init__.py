"""The parts of the tuner, which `solving.tuning` drives.

`treatments` chooses what to price, `pricing` learns the prices from each round's reads, `rounds`
shares out the reads, and `fixing` rules variables out.
"""
