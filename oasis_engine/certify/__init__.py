"""The only source of "proved" and "violated".

Both are decided on the problem as it was first lowered, whatever a prover did to it since.
"""

from oasis_engine.certify.proofs import Rejected, certify, exhaust, premises_of, unroll
from oasis_engine.certify.runs import replay
from oasis_engine.certify.supports import Support

__all__ = ["Rejected", "Support", "certify", "exhaust", "premises_of", "replay", "unroll"]
