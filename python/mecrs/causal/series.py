"""What effects and checks say of rows that are not independent."""


def on_series(inflation: float, consequence: str) -> list[str]:
    """A note, if `inflation` rows are worth one independent row and that is more than 1."""
    note = (
        f"The rows depend on their neighbours, so that about {inflation:.1f} count as one, and "
        f"{consequence} for that."
    )
    return [note] * (inflation > 1)
