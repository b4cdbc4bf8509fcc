"""What a user might run in place of this package, and the problems on which they race."""
