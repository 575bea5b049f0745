"""Gürbüzbalaban's own bounds on the class: two closed forms, and two matrix inequalities."""
