"""Fits what follows the head (enrolment, rejection of the unknown, smoothing), and enrols a wearer."""
