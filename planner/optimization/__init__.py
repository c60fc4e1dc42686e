"""The program as named rows; its solution, prices and diagnosis."""
