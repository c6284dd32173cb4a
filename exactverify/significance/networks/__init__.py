"""The tail of an r×c table given its margins, by Mehta and Patel's network algorithm."""
