"""The local searches that `solving.polish` runs on the ground model.

`exchange` combines the `changes` to one good answer; `tabu` walks from many, by `moves`.
"""
