"""The proofs that say how much each penalty must weigh. docs/encodings.md spells them out."""
