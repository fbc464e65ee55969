package receiver

// Seen makes the Receiver a rat.Witness.
func (r *Receiver) Seen() string { return r.finder.Seen() }
