"""How `sample` runs its chains: in pieces, from one saved state to the next."""
