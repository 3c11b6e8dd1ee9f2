"""The goal `frequency`: its objective, its certificate, and `auto`'s path to its optimum. See docs/frequency.md."""

from .certificate import FrequencyCertificate
from .objective import InverseFrequency
from .path import frequency_states
