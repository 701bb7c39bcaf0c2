"""Text to problems and located errors. The only user of Lark."""
