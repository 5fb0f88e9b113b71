"""Reading a network, in four stages. `files` runs them in turn.

1. `opening` unpacks and decodes a file, and gives its `Content`.
2. `recognise` makes every guess, and returns it as data: the `Format`, a table's `Layout`, the labels.
3. `parse` has a module for each format, and guesses nothing.
4. `build` numbers the labels, and gives a `RawGraph`.
"""
