// A multi-domain model (Scheidegger, Baumgartner and Braun): clouds that only delay, joined by links that queue.
