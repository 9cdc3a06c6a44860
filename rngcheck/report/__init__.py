"""Turns results into text, files and pictures. Nothing here draws a random number or judges one."""
