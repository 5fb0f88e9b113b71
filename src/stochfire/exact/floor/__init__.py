"""The fewest infections that a number of doses allows, and the cordon that comes closest."""
