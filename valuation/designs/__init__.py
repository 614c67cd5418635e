"""Designs for a member's account and its payout, compared as in Davis, "A Middle Ground for Public Plans"."""
