package testcell

// Tune moves the radio's centre to offsetHz from where it began, and raises its gain by gainDB from there.
func (a *Air) Tune(offsetHz, gainDB float64) {
	a.amplify = float32(fromDB(gainDB / 2))
	for _, t := range a.cells {
		t.tune(t.Path.OffsetHz+a.ErrorHz-offsetHz, a.Rate*(1+a.PPM*1e-6))
	}
}

// Skip passes over so many samples, at little cost.
func (a *Air) Skip(samples int64) {
	size := int64(a.Format.Size())
	held := min(samples, int64(len(a.unread))/size)
	a.unread = a.unread[held*size:]
	for _, t := range a.cells {
		t.skip(samples - held)
	}
}

// tune puts the carrier at offset, and leaves out the subcarriers that the radio's filter would.
func (t *transmitter) tune(offset, rate float64) {
	t.turn, t.lowHz, t.highHz = offset/rate, -rate/2-offset, rate/2-offset
}

func (t *transmitter) skip(samples int64) { t.at += float64(samples) * t.step }

// catchUp schedules the subframes that lie before the next sample, without modulating them.
func (t *transmitter) catchUp() error {
	length := t.Rate / 1000
	if t.at < float64(len(t.wave))+length {
		return nil
	}
	t.wave, t.at = t.wave[:0], t.at-float64(len(t.wave))
	for ; t.at >= length; t.at -= length {
		if err := t.Advance(); err != nil {
			return err
		}
	}
	return nil
}
