"""The sentences that `explain` is made of."""
