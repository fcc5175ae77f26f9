"""Scripts for maintainers; the Makefile calls them."""
