"""Compile a model to a BQM, sample it with any dimod sampler, and decode the answer."""

from pathlib import Path

from dwave.samplers import SimulatedAnnealingSampler

import loadlang

compiled = loadlang.compile(Path(__file__).parent / "models" / "truck.load")
samples = SimulatedAnnealingSampler().sample(compiled.bqm, num_reads=100, seed=1)

# A sampler may miss the ground state, so judge each sample on the model and not by its energy.
answers = [compiled.decode(sample) for sample in samples.samples()]
best = max((answer for answer in answers if answer.feasible), key=lambda answer: answer.objective)

print("objective:", best.objective)
print("chosen:", *(label for label, value in best.values.items() if value))
