"""Stage 3: a module for each format. `recognise.formats` lists them."""
