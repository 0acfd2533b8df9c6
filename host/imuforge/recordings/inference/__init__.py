"""Infers what headers leave open from all the files of one logger together, and asks for the rest at once."""
